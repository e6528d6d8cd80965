using Tstg.Cli.Input.Units;
using Tstg.Grids;
using Tstg.Levels;
using Tstg.Potentials;

namespace Tstg.Cli.Input;

/// <summary>Says where levels reach beyond a table, whose curve is there only a guess.</summary>
internal static class TableReach
{
    // The norm beyond the end of a table that counts.
    private const double Reached = 1e-3;

    public static IEnumerable<string> Warnings(
        Eigenstates found, IEnumerable<Formula> terms, IReadOnlyDictionary<string, Curve> tables, Quantities units)
    {
        IReadOnlyList<Interval> box = tables.Count > 0 ? found.Extent(Reached) : [];
        foreach (var (name, reach) in terms.Where(_ => box.Count > 0).SelectMany(term => term.TablesExceeded(box))
            .Where(table => !tables[table.Key].IsContinued).DistinctBy(table => table.Key))
        {
            var (unit, range) = (tables[name].Abscissa ?? units.Shown(Kind.Length), tables[name].Spline.Range);
            yield return $"The levels reach beyond the table '{name}': they span {unit.Show(reach.Min)} to "
                + $"{unit.Show(reach.Max)}, the table {unit.Show(range.Min)} to {unit.Show(range.Max)}. Outside, the curve "
                + "merely levels off. Extend the table, or set beyond = \"diatomic\" for a wall inside and an asymptote "
                + "outside.";
        }
    }
}
