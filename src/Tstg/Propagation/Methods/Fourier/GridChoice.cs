using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>The grid on which a split-step run starts.</summary>
internal static class GridChoice
{
    // Three runs at the last output and at both ends of a stride, four real tables, the observer's copies, and garbage.
    private const int BytesPerPoint = 340;
    private const int LeastPoints = 32;
    private const double MostPoints = 1 << 28;

    // An axis over the part of it between the rims.
    private const double Room = EdgeWatch.Rims / (EdgeWatch.Rims - 2.0);

    public static double Bytes(RunContext run, double points) => points * (BytesPerPoint + (16 * run.Problem.Targets.Count));

    public static bool Fits(RunContext run, double points) => points <= MostPoints && Bytes(run, points) <= run.MemoryLimit;

    /// <summary>
    /// The initial state on the pinned grid or on one that suits it, with what the rims hold. Its errors are charged.
    /// </summary>
    public static (FourierState State, EdgeWatch Watch) Begin(RunContext run, IReadOnlyList<Axis>? pinned)
    {
        IReadOnlyList<Patch> parts = run.Problem.Initial.Patches(WaveFunction.FullLevel);
        var grid = new FourierGrid(run, pinned is null ? Automatic(run, parts) : Pinned(run, pinned));
        var sum = new Patch(grid.Axes);
        run.Budget.Initial = run.SamplingError();
        foreach (Patch part in parts)
        {
            // A difference of squared norms shows only large losses; the rim shows the small ones.
            Patch held = part.Project(grid.Axes);
            run.Budget.Initial += Math.Sqrt(Math.Max(0, (part.Norm * part.Norm * (1 - 1e-12)) - (held.Norm * held.Norm)));
            Blas.Add(1, held.Values, sum.Values);

            // Phases k·x are rounded on the way on to the grid and on the way off it.
            run.Budget.Spend(Cause.Rounding, Rounding.PerRadian * part.Norm * part.Axes.Sum(axis =>
                axis.Position.Magnitude * axis.Momentum.Magnitude));
        }

        Complex[] values = sum.Values.ToArray();
        var watch = new EdgeWatch(grid);
        watch.SeeSpectrum(grid.Spectrum(values));
        watch.SeePoints(values);
        run.Budget.Spend(Cause.Edge, watch.Wrapped);
        run.Budget.Spend(Cause.Aliasing, watch.Unresolved);
        if (pinned is not null && run.Budget.Initial - run.SamplingError() > (run.Tolerance ?? RunContext.Notable))
        {
            run.Warn(nameof(Cause.Edge), Diagnosis.GridTooSmall());
            run.Warn(nameof(Cause.Aliasing), Diagnosis.GridTooCoarse());
        }

        return (new(grid, new(sum, sum.Values), sum.Values), watch);
    }

    private static Band[] Pinned(RunContext run, IReadOnlyList<Axis> grid)
    {
        if (grid.Count != run.Problem.Dimension || !grid.All(axis => axis.Spacing > 0 && double.IsFinite(axis.Spacing)))
        {
            throw RefusedException.Because(
                $"The grid needs {run.Problem.Dimension} axes, each with its minimum below its maximum.");
        }

        int[] unfit = [.. grid.Select(axis => axis.Points).Where(points => points < EdgeWatch.Rims || !int.IsPow2(points))];
        if (unfit.Length > 0)
        {
            throw RefusedException.Because(
                $"The points on each axis of the grid must be a power of two from {EdgeWatch.Rims} up, not {unfit[0]}.");
        }

        RequireMemory(run, [.. grid.Select(axis => (double)axis.Points)], "Use fewer points.");
        return [.. grid.Select((axis, j) =>
            new Band(run.Problem.Scale(new(axis.Min, axis.Max), j).Min, axis.Spacing / run.Problem.Lengths[j], axis.Points, 0))];
    }

    /// <summary>
    /// Holds the initial state down to a hundredth of the tolerance, wherever its classical paths take it. If that is too much
    /// for the memory, the grid serves a part of the run, so that there are results up to where it ends.
    /// </summary>
    private static Band[] Automatic(RunContext run, IReadOnlyList<Patch> state)
    {
        Require.That(state.Any(patch => patch.Norm > 0), $"The initial state is zero. Give it an amplitude.");
        double depth = -Math.Log(Math.Max(run.Goal / 100, Rounding.PerSweep));
        double[] widths = Swarm.WidthsOf(state);
        PhaseBox box = BoxUntil(run.Times.End);
        box = Fits(run, Needed(box).Aggregate(1.0, (size, count) => size * RoundUp(count))) ? box : BoxUntil(run.Times.Every);
        double[] least = Needed(box), points = Array.ConvertAll(least, RoundUp);
        RequireMemory(run, points, "The tstg method needs no such grid.");
        return [.. points.Select((count, j) =>
        {
            // What rounding up to a power of two adds is shared equally between position and momentum.
            double spacing = Room * box.Position[j].Length * Math.Sqrt(count / least[j]) / count;
            return new Band(box.Position[j].Centre - (spacing * (count - 1) / 2), spacing, (int)count, box.Momentum[j].Centre);
        })];

        // A Gaussian falls as exp(−n²/2) over n widths. Anharmonic walls shorten the tails in position and lengthen them in
        // momentum.
        PhaseBox BoxUntil(double time) =>
            new Swarm(run.Hamiltonian, state, widths, time)
                .Box(run.Problem.Initial, depth, Math.Sqrt(2 * depth), [.. widths.Select(width => 2 * width)], margin: 0);
    }

    private static void RequireMemory(RunContext run, double[] points, string remedy)
    {
        double size = points.Aggregate((a, b) => a * b);
        if (!Fits(run, size))
        {
            string shape = string.Join(" × ", points.Select(count => FormattableString.Invariant($"{count:G9}")));
            double needed = Bytes(run, size) / 1e9, allowed = Math.Min(run.MemoryLimit, Bytes(run, MostPoints)) / 1e9;
            throw RefusedException.Because($"A grid of {shape} points needs {needed:G3} GB; {allowed:G3} are allowed. {remedy}");
        }
    }

    private static double[] Needed(PhaseBox box) =>
        [.. box.Position.Zip(box.Momentum, (q, p) => Room * q.Length * Room * p.Length / Math.Tau)];

    private static double RoundUp(double points) => Math.Max(LeastPoints, Math.Pow(2, Math.Ceiling(Math.Log2(points))));
}
