using Tstg.Cli.Input.Toml;

namespace Tstg.Cli.Input;

/// <summary>
/// The files that a problem names. They are copied beside the results, so that a run can be redone from its folder.
/// </summary>
internal sealed class Attachments(string problemFile)
{
    public const string Folder = "inputs";

    public Dictionary<string, byte[]> Copies { get; } = [];

    /// <summary>Reads the file that a table names, and makes the table name the copy instead.</summary>
    public InputFile Take(Entry table, string extension, int limit)
    {
        Entry entry = table.Required("file", $"file = \"data{extension}\"");
        string path = Path.Combine(Path.GetDirectoryName(problemFile) ?? "", entry.Text.Replace('\\', '/'));
        InputFile file = InputFile.Read(path, limit, entry.Place);

        // The number keeps names apart on file systems that ignore case.
        string copy = $"{Folder}/{Copies.Count + 1}-{table.Path}{extension}";
        Copies[copy] = file.Bytes;
        table.Members["file"] = new(entry.Path, entry.Key, entry.Place, copy);
        return file;
    }
}
