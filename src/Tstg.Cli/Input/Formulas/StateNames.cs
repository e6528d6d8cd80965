using Tstg.Cli.Input.Toml;
using Tstg.Gaussians;

namespace Tstg.Cli.Input.Formulas;

/// <summary>The names in [states], in their order. There are none without that section.</summary>
internal sealed class StateNames
{
    public StateNames(Entry? section)
    {
        var members = Names.Members(section);
        All = [.. members.Select(member => member.Name)];
        if (section is not null && All.Length == 0)
        {
            throw section.Error("is empty. Give each state its surface, as in ground = \"x^2/2\", or remove the section.");
        }

        if (All.Length > Limits.States)
        {
            throw members[Limits.States].Entry.Key.Error(
                $"'states' has {All.Length} states, and the limit is {Limits.States}. Leave out those that stay empty.");
        }
    }

    public string[] All { get; }

    public int IndexOf(string name, Place place) => Array.IndexOf(All, name) is >= 0 and int index ? index
        : throw place.Error($"There is no state '{name}'. "
            + (All.Length > 0 ? Spelling.Advice(name, All) : "Name the states and give their surfaces in a section [states]."));

    /// <summary>The state that a table's key "state" names; null without that key.</summary>
    public int? ChosenIn(Entry table) => table["state"] is { } entry ? IndexOf(entry.Text, entry.Place) : null;

    /// <summary>The wave function with these parts, each on the state of its index.</summary>
    public WaveFunction Join(IReadOnlyDictionary<int, WaveFunction> parts) => parts.Count == 1 && parts.ContainsKey(0)
        ? parts[0]
        : new StateVector([.. All.Select((_, a) => parts.GetValueOrDefault(a))]);

    /// <summary>
    /// Where each part of a stored state goes. Parts with names keep them, and the key "state" picks one; a lone part without a
    /// name goes where that key says.
    /// </summary>
    /// <param name="table">The table that names the stored state.</param>
    /// <param name="source">Its key that does so.</param>
    /// <param name="stored">The names of the stored parts.</param>
    public (int From, int To)[] Match(Entry table, Entry source, string[] stored)
    {
        if (stored.Length == 0)
        {
            return [(0, ChosenIn(table) ?? 0)];
        }

        if (table["state"] is { } key)
        {
            return Array.IndexOf(stored, key.Text) is >= 0 and int from
                ? [(from, All.Length == 0 ? 0 : IndexOf(key.Text, key.Place))]
                : throw key.Error(
                $"cannot be '{key.Text}': '{source.Path}' has no such state. {Spelling.Advice(key.Text, stored)}");
        }

        return All.Length == 0 && stored.Length == 1 ? [(0, 0)]
            : stored.Except(All).FirstOrDefault() is { } missing ? throw source.Error(
                $"has a part on the state '{missing}', which this problem lacks. Add it to [states], or take one part alone, "
                + $"as in state = \"{stored[0]}\".")
            : [.. stored.Select((name, from) => (from, Array.IndexOf(All, name)))];
    }
}
