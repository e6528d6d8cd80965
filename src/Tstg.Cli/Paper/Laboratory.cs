using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>Runs the experiments' simulations and measures their errors.</summary>
internal sealed class Laboratory(Action<string> warn, CancellationToken cancellation)
{
    public static Complex[] Sample(WaveFunction state, Axis axis) =>
        [.. Enumerable.Range(0, axis.Points).Select(i => state.Value([axis[i]]))];

    /// <summary>The L² distance on an axis's range.</summary>
    public static double Distance(Complex[] a, Complex[] b, Axis axis) =>
        Math.Sqrt(axis.Spacing * a.Zip(b, (x, y) => Math.Pow((x - y).Magnitude, 2)).Sum());

    public void ThrowIfCancelled() => cancellation.ThrowIfCancellationRequested();

    /// <summary>
    /// The snapshots after t = 0. The settings are chosen to show errors, so only a run that stops is worth a warning.
    /// </summary>
    public Snapshot[] Run(Problem problem, OutputTimes times, Method method)
    {
        Simulation simulation = new(problem, times, method);
        Snapshot[] snapshots = [.. simulation.Run(cancellation).Skip(1)];
        if (simulation.Status != RunStatus.Done)
        {
            warn(string.Join(' ', simulation.Warnings));
        }

        return snapshots;
    }

    public Snapshot[] Reference(Problem problem, OutputTimes times, double tolerance) =>
        Run(problem, times, new SplitOperatorMethod { Tolerance = tolerance });

    /// <summary>
    /// The paper's computable bound at these times, which are multiples of the slice. The method is pinned in full.
    /// </summary>
    public (double X, double Y)[] Bound(Problem problem, TstgMethod method, IReadOnlyList<double> times)
    {
        ThrowIfCancelled();
        double slice = method.Slice!.Value;
        ThawedPropagator propagator = new(problem.Potential, method.Gaussians!.Value, method.Order!.Value, method.Substep!.Value);
        double[] bound = new GlobalBound(PhaseSpaceRule.Midpoint(method.Lattice!, problem.Initial.Epsilon), propagator, slice)
            .Evaluate(problem.Initial, (int)Math.Round(times[^1] / slice));
        return [.. times.Select(time => (time, bound[(int)Math.Round(time / slice)]))];
    }
}
