using Tstg.Cli.Input.Units;

namespace Tstg.Cli.Output;

/// <summary>exit-flux.csv: (P(t₂) − P(t₁))/(t₂ − t₁) at (t₁ + t₂)/2, for each exit's probability P in successive rows.</summary>
internal static class ExitFlux
{
    public static Column[] Columns(Results results)
    {
        Unit time = results.Job.Units.Shown(Kind.Time);
        return [new("t", time), .. results.Job.Exits.Select(exit => new Column($"flux_{exit.Name}", time.Inverse))];
    }

    public static IEnumerable<double[]> Between(IEnumerable<double[]> rows, Results results)
    {
        int[] columns = [.. results.Job.Exits.Select(exit => results.RowLayout.IndexOf($"probability_{exit.Name}"))];
        double[]? before = null;
        foreach (double[] row in rows)
        {
            if (before is { } earlier)
            {
                double span = row[Rows.Time] - earlier[Rows.Time];
                yield return [row[Rows.Time] - (span / 2), .. columns.Select(column => (row[column] - earlier[column]) / span)];
            }

            before = row;
        }
    }
}
