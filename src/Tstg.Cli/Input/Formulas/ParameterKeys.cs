using Tstg.Cli.Input.Toml;
using Tstg.Cli.Input.Units;

namespace Tstg.Cli.Input.Formulas;

/// <summary>The section [parameters]. A list w stands for w1, w2, …</summary>
internal static class ParameterKeys
{
    public static Dictionary<string, double> Read(Entry? section, Quantities units)
    {
        Dictionary<string, double> values = [];
        Dictionary<string, Entry> sources = [];
        foreach (var (key, entry) in Names.Members(section))
        {
            if (entry.Items.Count == 0)
            {
                throw entry.Error("is empty. Give it numbers, as in [1, 2.5], or remove it.");
            }

            foreach (var (name, item) in NamesOf(key, entry).Zip(entry.Items))
            {
                values[name] = sources.TryAdd(name, entry)
                    ? units.Read(item, null)
                    : throw entry.Key.Error($"'{entry.Path}' and '{sources[name].Path}' both define '{name}'. Rename one.");
            }
        }

        return values;
    }

    public static IEnumerable<string> NamesOf(string key, Entry entry) =>
        entry.Value is List<Entry> items ? items.Select((_, k) => $"{key}{k + 1}") : [key];
}
