using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;
using Tstg.Propagation;

namespace Tstg.Cli.Output.Checkpoints;

/// <summary>
/// A run's record in the folder "checkpoint": spools of rows and frames, and a state file that says how much of them counts.
/// It holds only what a longer run would hold too; the closing row and frame are added when the results are written.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const string Folder = RunFiles.Checkpoint, StateFile = RunFiles.State, UnfinishedFile = RunFiles.Unfinished;
    private readonly ResultFolder _folder;
    private readonly Job _job;
    private readonly FrameLayout _layout;
    private readonly int _generation;
    private readonly Spool _rows;
    private readonly Spool _frames;
    private readonly Backstage _backstage;
    private bool _saved;

    /// <summary>Goes on from a saved run, or starts new spools beside those of any earlier one.</summary>
    public Journal(ResultFolder folder, Job job, SavedRun? earlier, int framesWaiting)
    {
        (_folder, _job, _saved, _backstage) = (folder, job, earlier is not null, new(framesWaiting));
        _layout = new(job, earlier?.Version ?? FrameLayout.LatestVersion);
        Directory.CreateDirectory(folder.PathOf(Folder));
        _generation = earlier?.Generation ?? 1;
        while (earlier is null && File.Exists(SpoolPath("rows")))
        {
            _generation++;
        }

        try
        {
            _rows = new(SpoolPath("rows"), Rows.Observables(job).Length + Rows.ErrorParts.Length, earlier?.Rows ?? new(0, 0));
            _frames = new(SpoolPath("frames"), _layout.Length, earlier?.Frames ?? new(0, 0));
        }
        catch (Exception fault) when (fault is InvalidDataException or EndOfStreamException or FileNotFoundException)
        {
            _rows?.Dispose();
            throw Damaged(folder);
        }
    }

    public static bool IsUnfinished(ResultFolder folder) => File.Exists(folder.PathOf(UnfinishedFile));

    /// <summary>The folder's checkpoint, once it is known to be whole and to belong to this job; null if there is none.</summary>
    public static SavedRun? Load(ResultFolder folder, Job job)
    {
        try
        {
            SavedRun? saved = File.Exists(folder.PathOf(StateFile)) ? SavedRun.Read(folder.PathOf(StateFile)) : null;
            return saved is not null && SavedRun.Difference(saved.Identity, job.Identity) is { } key
                ? throw Changed(folder, key)
                : saved;
        }
        catch (InvalidDataException)
        {
            throw Damaged(folder);
        }
    }

    public void Record(Snapshot snapshot)
    {
        // A resumed run repeats the snapshot at its checkpoint.
        if (_job.IndexOf(snapshot.Time) >= _rows.End.Count)
        {
            _rows.Append(Rows.Of(snapshot));
            if (_layout.IsDue(snapshot.Time))
            {
                _backstage.Do(() => _frames.Append(_layout.Capture(snapshot)));
            }
        }
    }

    /// <summary>Replaces the checkpoint atomically. The run counts as unfinished until <see cref="Finish"/>.</summary>
    public void Save(Checkpoint state, IReadOnlyList<string> warnings)
    {
        Flush(toDisk: true);
        SavedRun saved = new(_job.Identity, warnings, _generation, _rows.End, _frames.End, state) { Version = _layout.Version };
        _folder.Stage(StateFile, saved.Write);
        _folder.Publish();
        _saved = true;
        File.WriteAllBytes(_folder.PathOf(UnfinishedFile), []);
        foreach (string path in Directory.GetFiles(_folder.PathOf(Folder), "*.spool").Except([_rows.Path, _frames.Path]))
        {
            File.Delete(path);
        }
    }

    public void Finish() => File.Delete(_folder.PathOf(UnfinishedFile));

    /// <summary>Everything recorded, ending with this snapshot.</summary>
    public Results Close(Snapshot? last)
    {
        Flush(toDisk: false);
        IEnumerable<double[]> rows = _rows.Records();
        IEnumerable<double[]> frames = _frames.Records().Where(frame => _layout.IsDue(_layout.Time.In(frame)[0]));
        if (last is not null && _job.IndexOf(last.Time) is null)
        {
            rows = rows.Append(Rows.Of(last));
        }

        if (last is not null && _job.Output.Frames > 0 && !_layout.IsDue(last.Time))
        {
            frames = frames.Append(_layout.Capture(last));
        }

        return new(_job, _layout, rows, frames);
    }

    public void Dispose()
    {
        _backstage.Dispose();
        foreach (Spool spool in (Spool[])[_rows, _frames])
        {
            spool.Dispose();
            if (!_saved)
            {
                File.Delete(spool.Path);
            }
        }
    }

    private static InputException Changed(ResultFolder folder, string key) => new(
        key.EndsWith(Attachments.StateOfRun, StringComparison.Ordinal)
            ? $"The run that '{key[..^Attachments.StateOfRun.Length]}' names is not the one that '{folder.Root}' was made with. "
                + $"To go on with that one, resume '{folder.PathOf(ResultFolder.Problem)}', which names a copy of it. "
                + "Or start afresh with --overwrite."
            : $"'{key}' differs from the run in '{folder.Root}', and only time.end and output.grid may change. "
                + "Undo the change, or start afresh in another folder with --out.");

    private static InputException Damaged(ResultFolder folder) =>
        new($"The checkpoint in '{folder.Root}' is damaged. Restore it from a copy, or start afresh with --overwrite.");

    private void Flush(bool toDisk)
    {
        _backstage.Finish();
        _rows.Flush(toDisk);
        _frames.Flush(toDisk);
    }

    private string SpoolPath(string name) => Path.Combine(_folder.PathOf(Folder), $"{name}-{_generation}.spool");
}
