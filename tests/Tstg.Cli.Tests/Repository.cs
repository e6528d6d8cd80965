namespace Tstg.Cli.Tests;

/// <summary>The checkout from which the tests were built.</summary>
internal static class Repository
{
    private static readonly string Root = Above(new(AppContext.BaseDirectory));

    public static string PathOf(string name) => Path.GetFullPath(name, Root);

    /// <summary>The C# files in a folder and below it, without what a build generates.</summary>
    public static IEnumerable<string> Sources(string folder) =>
        Directory.GetFiles(PathOf(folder), "*.cs", SearchOption.AllDirectories)
            .Where(file => !Path.GetRelativePath(Root, file).Split(Path.DirectorySeparatorChar).Contains("obj"));

    private static string Above(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Tstg.slnx")) ? folder.FullName : Above(folder.Parent!);
}
