using System.Text;

namespace Tstg.Cli.Input.Toml;

/// <summary>Writes a tree of entries as TOML.</summary>
internal static class TomlWriter
{
    public static string Document(Entry root)
    {
        StringBuilder text = new();
        Section(text, root, "", "");
        return text.ToString().TrimStart('\n');
    }

    /// <summary>Every value that is not a table, under its dotted key.</summary>
    public static IEnumerable<(string Key, string Value)> Leaves(Entry entry) =>
        entry.IsTable ? entry.Members.Values.SelectMany(Leaves) : [(entry.Path, Inline(entry))];

    public static string Quote(string text) =>
        $"\"{string.Concat(text.Select(c => c is '"' or '\\' ? $"\\{c}" : char.IsControl(c) ? $"\\u{(int)c:X4}" : $"{c}"))}\"";

    public static string Key(string name) =>
        name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-') ? name : Quote(name);

    private static void Section(StringBuilder text, Entry table, string path, string header)
    {
        var sections = table.Members.Where(member => member.Value.Items is [_, ..] items && items.All(item => item.IsTable))
            .ToList();
        bool implied = sections.Count > 0 && sections.Count == table.Members.Count && header is not ['[', '[', ..];
        if (header.Length > 0 && !implied)
        {
            text.Append('\n').Append(header).Append('\n');
        }

        foreach (var member in table.Members.Except(sections))
        {
            text.Append(Pair(member)).Append('\n');
        }

        foreach (var (name, entry) in sections)
        {
            string inner = path + Key(name);
            foreach (Entry item in entry.Items)
            {
                Section(text, item, inner + ".", entry.IsTable ? $"[{inner}]" : $"[[{inner}]]");
            }
        }
    }

    private static string Pair(KeyValuePair<string, Entry> member) => $"{Key(member.Key)} = {Inline(member.Value)}";

    private static string Inline(Entry entry) => entry.Value switch
    {
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        double.NaN => "nan",
        double number => $"{number}".Replace('E', 'e'),
        bool flag => flag ? "true" : "false",
        string text => Quote(text),
        List<Entry> items => $"[{string.Join(", ", items.Select(Inline))}]",
        _ => $"{{ {string.Join(", ", entry.Members.Select(Pair))} }}",
    };
}
