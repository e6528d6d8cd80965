using Tstg.Cli.Input.Toml;
using Tstg.Cli.Input.Units;
using Tstg.Potentials;

namespace Tstg.Cli.Input;

/// <summary>A tabulated curve.</summary>
/// <param name="Spline">The curve, in atomic units.</param>
/// <param name="IsContinued">Whether the user has said how it goes on beyond its table.</param>
/// <param name="Abscissa">The unit typed for its argument, which may be an angle; null for none.</param>
internal sealed record Curve(Spline Spline, bool IsContinued, Unit? Abscissa);

/// <summary>A section of [tables].</summary>
internal static class TableKeys
{
    public static Curve Read(Entry table, Quantities units, Attachments files, Action<string> warn)
    {
        table.Only("file", "units", "columns", "smooth", "beyond");
        Unit Of(Entry unit, int column) => units.ReadUnit(unit, column == 0 ? Kind.Length : null);
        Unit[] typed = table["units"] is not { } named ? [Unit.None, Unit.None]
            : named.Items.Count == 2 ? [.. named.Items.Select(Of)]
            : throw named.Error("needs two entries, for the abscissa and the value, as in [\"angstrom\", \"eV\"].");
        double[] scale = Array.ConvertAll(typed, unit => unit.Size);
        int[]? columns = table["columns"] is not { } chosen ? null
            : chosen.Items.Count is 2 or 3 ? [.. chosen.Items.Select(column => column.Integer(1, short.MaxValue))]
            : throw chosen.Error("needs two entries, for the abscissa and the value, as in [1, 3]. "
                + "For an RKR table give three: the inner and the outer turning point, and the energy.");
        SplineEnds ends = table["beyond"]?.OneOf("level", "diatomic") == "diatomic" ? SplineEnds.Diatomic : SplineEnds.Level;
        InputFile file = files.Take(table, ".txt", Limits.TableBytes);
        TablePoint[] points = TableFile.Read(file.Path, file.Text(warn), warn, columns, typed);

        // A bare number is in the table's own unit, as its values are.
        double[]? uncertainties = table["smooth"] switch
        {
            null or { Value: false } => null,
            { Value: true } => [.. points.Select(point => point.Rounding * scale[1])],
            var within => [.. Enumerable.Repeat(
                units.Positive(within, null) * (within.Value is double ? scale[1] : 1), points.Length)],
        };
        try
        {
            double[] x = [.. points.Select(point => point.X * scale[0])], y = [.. points.Select(point => point.Y * scale[1])];
            Spline spline = new(x, y, uncertainties, ends);
            if (uncertainties is null && RoughRows.Describe(table.Path["tables.".Length..], file.Path, points) is { } warning)
            {
                warn(warning);
            }

            return new(spline, ends != SplineEnds.Level, ReferenceEquals(typed[0], Unit.None) ? null : typed[0]);
        }
        catch (ArgumentException fault)
        {
            throw table.Error($"cannot be interpolated. {Faults.Text(fault)}");
        }
    }
}
