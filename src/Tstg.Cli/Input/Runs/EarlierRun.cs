using System.Text;
using Tstg.Cli.Input.Toml;
using Tstg.Propagation;

namespace Tstg.Cli.Input.Runs;

/// <summary>A finished run whose final state another problem uses.</summary>
/// <param name="Key">The key that names it first.</param>
/// <param name="Folder">Its results.</param>
/// <param name="Job">Its problem, without what is only observed.</param>
/// <param name="Saved">Its checkpoint, likewise.</param>
/// <param name="Last">Its final state.</param>
internal sealed record EarlierRun(Entry Key, string Folder, Job Job, SavedRun Saved, Snapshot Last)
{
    /// <summary>The sections that have no effect on the state. With exits, the regions decide what is let go.</summary>
    public static string[] Observing(bool hasExits) =>
        hasExits ? ["overlaps", "observables", "output"] : ["overlaps", "regions", "observables", "output"];

    public static bool IsSamePlace(string a, string b) => Resolve(a).Equals(
        Resolve(b), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>One spelling for all paths to a folder or a file, also through links.</summary>
    public static string Resolve(string folder)
    {
        DirectoryInfo info = new(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        return info.LinkTarget is not null && Path.Exists(info.FullName)
            ? Resolve(info.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
            : info.Parent is { } parent ? Path.Combine(Resolve(parent.FullName), info.Name)
            : info.FullName;
    }

    /// <summary>The least folder that gives the same state.</summary>
    public Dictionary<string, byte[]> Files()
    {
        using MemoryStream state = new();
        Saved.Write(state);
        return new(Job.Attachments) { [RunFiles.Problem] = Encoding.UTF8.GetBytes(Job.Text), [RunFiles.State] = state.ToArray() };
    }

    /// <summary>Writing there would destroy the source, and each repetition of the command would start from another.</summary>
    public void RefuseAsOutput(string folder)
    {
        if (IsSamePlace(folder, Folder))
        {
            throw Key.Error($"names '{Folder}', which is also the output folder. Choose another one with --out.");
        }
    }
}
