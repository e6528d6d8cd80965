using System.Numerics;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>One of the paper's runs, with its true error on the paper's window, our estimate and the paper's bound.</summary>
internal sealed class Experiment(
    Laboratory lab, Problem problem, OutputTimes times, TstgMethod method, Func<int, Complex[]> truth)
{
    public Snapshot[] Snapshots => field ??= lab.Run(problem, times, method);

    /// <summary>Errors are taken at whole times only, since sampling costs more than propagating.</summary>
    public (double X, double Y)[] Error => field ??= ErrorAgainst(truth);

    public (double X, double Y)[] Estimate => [.. AtWholeTimes.Select(n => (Snapshots[n].Time, Snapshots[n].Error.Total))];

    public (double X, double Y)[] Bound => field ??= lab.Bound(problem, method, [.. AtWholeTimes.Select(n => Snapshots[n].Time)]);

    private IEnumerable<int> AtWholeTimes =>
        Enumerable.Range(0, Snapshots.Length).Where(n => Math.Abs(Math.IEEERemainder(Snapshots[n].Time, 1)) < times.Every / 2);

    /// <summary>The distance to another solution, which is given on the window by the snapshot's index.</summary>
    public (double X, double Y)[] ErrorAgainst(Func<int, Complex[]> other) =>
        [.. AtWholeTimes.Select(
            n => (Snapshots[n].Time, Laboratory.Distance(Snapshots[n].Sample(Setups.Window), other(n), Setups.Window)))];
}
