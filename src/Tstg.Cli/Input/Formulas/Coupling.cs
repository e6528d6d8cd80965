using Tstg.Cli.Input.Toml;

namespace Tstg.Cli.Input.Formulas;

/// <summary>An entry of [couplings], between the states with these indices.</summary>
internal sealed record Coupling(int First, int Second, NamedFormula Term)
{
    private const string Example = "lower.upper = \"0.01\"";

    public static Coupling[] Read(Entry? section, StateNames states, Symbols symbols)
    {
        Dictionary<(int, int), Entry> given = [];
        List<Coupling> couplings = [];
        foreach (var (name, row) in section?.Members ?? [])
        {
            if (!row.IsTable || row.Members.Count == 0)
            {
                throw row.Key.Error($"'{row.Path}' must name two states, parted by a dot and without quotes, as in {Example}.");
            }

            int first = states.IndexOf(name, row.Key);
            foreach (var (partner, entry) in row.Members)
            {
                int second = states.IndexOf(partner, entry.Key);
                var pair = (Math.Min(first, second), Math.Max(first, second));
                if (first == second)
                {
                    throw entry.Key.Error($"'{entry.Path}' couples a state to itself. Add the term to 'states.{name}' instead.");
                }

                if (!given.TryAdd(pair, entry))
                {
                    Entry[] both = [.. new[] { given[pair], entry }.OrderBy(each => each.Key.Source != section!.Key.Source)
                        .ThenBy(each => each.Key.Offset)];
                    throw both[1].Key.Error($"'{both[1].Path}' is already given as '{both[0].Path}' on line {both[0].Key.Line}. "
                        + "Couplings are symmetric, so keep one of the two.");
                }

                couplings.Add(new(first, second, symbols.Parse($"{name}.{partner}", entry)));
            }
        }

        return [.. couplings];
    }
}
