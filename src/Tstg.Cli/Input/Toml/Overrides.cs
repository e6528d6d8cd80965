namespace Tstg.Cli.Input.Toml;

/// <summary>
/// Applies <c>--set KEY=VALUE</c>. The value is TOML; what is not is taken as text, so <c>2 ps</c> needs no quotes.
/// </summary>
internal static class Overrides
{
    private const string Source = "--set";

    public static void Apply(Entry root, string assignment)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] key, [_, ..] value])
        {
            throw new InputException($"'{Source} {assignment}' is not KEY=VALUE. Write, for example, {Source} time.end=20");
        }

        Entry change;
        try
        {
            change = TomlReader.Read(Source, $"{key}={value}");
        }
        catch (InputException) when (value[0] is not ('[' or '{' or '"') && Typography.Number(value.Replace(',', '.')) is null)
        {
            change = TomlReader.Read(Source, $"{key}={TomlWriter.Quote(value)}");
        }

        Merge(root, change);
    }

    private static void Merge(Entry table, Entry change)
    {
        foreach (var (name, entry) in change.Members)
        {
            if (entry.IsTable && table[name]?.Items is [{ IsTable: true } inner])
            {
                Merge(inner, entry);
            }
            else if (entry.IsTable && table[name]?.Items is [{ IsTable: true }, ..])
            {
                throw entry.Key.Error(
                    $"There are several [[{entry.Path}]]. Set them all at once, as in {entry.Path}=[{{...}}, {{...}}].");
            }
            else
            {
                table.Members[name] = entry;
            }
        }
    }
}
