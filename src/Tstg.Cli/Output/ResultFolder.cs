using System.Text;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;

namespace Tstg.Cli.Output;

/// <summary>
/// An output folder, held by one process at a time. Files are staged, and take their names only once all of them are on disk,
/// so a failure leaves earlier results whole.
/// </summary>
internal sealed class ResultFolder : IDisposable
{
    public const string Observables = RunFiles.Observables, Errors = "errors.csv", Psi = RunFiles.Psi, Frames = "frames.h5";
    public const string Spectrum = "spectrum.csv", Report = "report.html", Problem = RunFiles.Problem, Summary = RunFiles.Summary;

    private const int BufferBytes = 1 << 16;
    private static readonly string[] Computed = [Observables, Errors, Psi, Frames, Spectrum, Report, Summary];
    private readonly List<string> _staged = [];
    private readonly FileStream _lock;

    public ResultFolder(string path)
    {
        Root = path;
        Directory.CreateDirectory(path);
        string name = PathOf(".lock");
        try
        {
            _lock = new(name, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(name) && IsHeld(name))
        {
            throw new InputException($"Another run is writing to '{path}'. Wait for it, or choose another folder with --out.");
        }
    }

    public string Root { get; }

    /// <summary>Whether an earlier run has left results here.</summary>
    public bool HasResults => Computed.Any(name => File.Exists(PathOf(name)));

    private string Staging => PathOf(".staging");

    public string PathOf(string name) => Path.Combine(Root, name);

    /// <summary>Whether writing this job's results would replace anything but the results of the very same input.</summary>
    public bool HoldsOtherThan(Job job) => HasResults
        ? Inputs(job).Any(input => !Holds(input.Key, input.Value))
        : Inputs(job).Any(input => File.Exists(PathOf(input.Key)) && !Holds(input.Key, input.Value));

    public void StageInputs(Job job)
    {
        foreach (var (name, content) in Inputs(job))
        {
            Stage(name, stream => stream.Write(content));
        }
    }

    public void Stage(string name, Action<Stream> write)
    {
        Directory.CreateDirectory(Staging);
        string path;
        lock (_staged)
        {
            path = Path.Combine(Staging, $"{_staged.Count}");
            _staged.Add(name);
        }

        using (FileStream stream = new(path, FileMode.Create, FileAccess.ReadWrite, FileShare.Read, BufferBytes))
        {
            write(stream);
        }

        // A writer may close its stream, so the file is opened anew to force it to the disk.
        using var written = File.OpenHandle(path, access: FileAccess.Write);
        RandomAccess.FlushToDisk(written);
    }

    /// <summary>
    /// Gives the staged files their names, in the order of staging. A new summary also retires all older results.
    /// </summary>
    public void Publish()
    {
        if (_staged.Find(name => Directory.Exists(PathOf(name))) is { } blocked)
        {
            throw new IOException($"'{PathOf(blocked)}' is a folder.");
        }

        _staged.ForEach(name => Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!));
        if (_staged.Contains(Summary))
        {
            Array.ForEach([Summary, .. Computed.Except(_staged)], name => File.Delete(PathOf(name)));
        }

        for (int i = 0; i < _staged.Count; i++)
        {
            File.Move(Path.Combine(Staging, $"{i}"), PathOf(_staged[i]), overwrite: true);
        }

        _staged.Clear();
    }

    public void Dispose()
    {
        if (Directory.Exists(Staging))
        {
            Directory.Delete(Staging, recursive: true);
        }

        _lock.Dispose();
    }

    private static bool IsHeld(string path)
    {
        try
        {
            File.OpenHandle(path).Dispose();
            return false;
        }
        catch (IOException)
        {
            return true;
        }
    }

    private static Dictionary<string, byte[]> Inputs(Job job) =>
        new(job.Attachments) { [Problem] = Encoding.UTF8.GetBytes(job.Text) };

    private bool Holds(string name, byte[] content) =>
        new FileInfo(PathOf(name)) is { Exists: true } file && file.Length == content.Length
        && content.AsSpan().SequenceEqual(File.ReadAllBytes(file.FullName));
}
