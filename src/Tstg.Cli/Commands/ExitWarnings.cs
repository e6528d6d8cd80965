using Tstg.Cli.Input;
using Tstg.Cli.Output;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Cli.Commands;

/// <summary>What the results of a run with exits lack. It holds for the last state only, and so not for a resumed run.</summary>
internal static class ExitWarnings
{
    // A probability below this has no effect on a transmission that anyone reads.
    private const double Settled = 1e-6;

    // The area under an exit's distribution may miss this much of its probability for numerical reasons.
    private const double AreaError = 1e-2;

    private const int Points = 2049;

    public static IEnumerable<string> Of(Results results, Snapshot? last, ExitCurve[] curves)
    {
        Job job = results.Job;
        if (last is null)
        {
            yield break;
        }

        foreach (NamedExit exit in job.Exits.Where(exit => job.Output.Grid is { } grid && Reaches(grid, exit.Box)
            && ExitKeys.Matters(exit.Departed(last), last)))
        {
            yield return $"'output.grid' reaches into the exit 'regions.{exit.Name}', where a probability of "
                + $"{exit.Departed(last):G3} was let go. The samples lack that part, and meet the tolerance only outside the "
                + "exits. End the grid at the exit's face, or move the exit beyond it.";
        }

        if (curves.Any(curve => curve.HasTransmission) && Undecided(job, results.Rows.First(), last, curves) is var rest
            && rest > Math.Max(Settled, last.Error.Total))
        {
            yield return $"The transmission in {ResultFolder.ExitSpectra} is not final: a probability of {rest:G2} has yet to go "
                + "out through an exit. Go on to a later end with --resume, and see that each way out has an exit.";
        }
    }

    private static bool Reaches(Axis[] grid, Interval[] box) =>
        grid.Zip(box).All(side => side.First.Max > side.Second.Min && side.First.Min < side.Second.Max);

    /// <summary>
    /// The probability between the exits, or in one and on its way in. Behind the start the surface is flat, so what has come
    /// back there has gone even without an exit.
    /// </summary>
    private static double Undecided(Job job, double[] first, Snapshot last, ExitCurve[] curves)
    {
        var (start, momentum) = (first[Rows.FirstMean], first[Rows.FirstMean + 1]);
        Interval whole = last.Extent(Settled).Position[0];
        double between = last.States.Index().Sum(part =>
        {
            Interval[] exits = [.. job.Exits.Where(exit => (exit.State ?? part.Index) == part.Index).Select(exit => exit.Box[0])];
            Axis axis = new(
                exits.Where(box => double.IsInfinity(box.Min)).Select(box => box.Max)
                    .DefaultIfEmpty(momentum > 0 ? start : whole.Min).Append(whole.Min).Max(),
                exits.Where(box => double.IsInfinity(box.Max)).Select(box => box.Min)
                    .DefaultIfEmpty(momentum < 0 ? start : whole.Max).Append(whole.Max).Min(),
                Points);
            return axis.Min < axis.Max ? part.Item.Marginal(0, axis).Sum() * axis.Spacing : 0;
        });
        return between + job.Exits.Where(exit => exit.Box[0].Min < start && start < exit.Box[0].Max)
            .Select(exit => exit.Probability(last) - curves.Where(curve => curve.Labels[0] == exit.Name).Sum(curve => curve.Area))
            .Where(incoming => incoming > AreaError).DefaultIfEmpty().Max();
    }
}
