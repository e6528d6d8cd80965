using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>The grid on which an automatic split-step run starts, and what such runs cost.</summary>
internal sealed class GridForecast
{
    /// <summary>The cheapest order over most tolerances, when the outputs do not limit the step.</summary>
    public const int UsualOrder = 6;

    // Three runs at the last output and at both ends of a stride, three real tables, the observer's copies, and garbage.
    private const int BytesPerPoint = 320;
    private const int LeastPoints = 16;
    private const double MostPoints = 1 << 28;

    // An axis over the part of it between the rims.
    private const double Room = EdgeWatch.Rims / (EdgeWatch.Rims - 2.0);

    // A grid follows the state if that saves this factor in points, since it has to evaluate V at every kick.
    private const double WorthFollowing = 3;

    // A grid that follows starts with room for the state to stretch by at most this factor, and grows when it has to.
    private const double FirstStretch = 1.5;

    // For a stage: for each point on a grid that stands still and on one that follows, and whatever the size. Then for an output.
    private const double SecondsPerPoint = 8e-9;
    private const double SecondsPerFollowingPoint = 1.4e-8;
    private const double SecondsPerStage = 1.5e-6;
    private const double SecondsPerObservedPoint = 4e-8;

    /// <summary>
    /// The grid holds the initial state down to a hundredth of the tolerance, wherever its classical paths take it. If that is
    /// too much for the memory, it serves a part of the run, so that there are results up to where it ends.
    /// </summary>
    public GridForecast(RunContext run)
    {
        IReadOnlyList<Patch> state = run.Problem.PatchesOf(0);
        Require.That(state.Any(patch => patch.Norm > 0), $"The initial state is zero. Give it an amplitude.");
        double depth = -Math.Log(Math.Max(run.Goal / 100, Rounding.PerSweep));
        double[] widths = Swarm.WidthsOf(state);
        var swarm = new Swarm(run.Hamiltonian, state, widths, run.Times.End, timeline: run.Timeline);
        PhaseBox start = run.Problem.Initial.Extent(Math.Exp(-depth)), whole = run.Exits?.Shortened(Box(swarm)) ?? Box(swarm);
        double[] fixedPoints = Points(run, whole), followingPoints = Points(run, Stretched(double.PositiveInfinity));
        Follows = run.Hamiltonian is { HasWalls: false, IsPeriodic: false, IsOneSurface: true }
            && WorthFollowing * Product(followingPoints) < Product(fixedPoints);
        double[] largest = Follows ? followingPoints : fixedPoints;
        PhaseBox first = Follows ? Stretched(FirstStretch)
            : Fits(run, Product(largest)) ? whole
            : Box(new(run.Hamiltonian, state, widths, run.Times.Every));
        RequireMemory(run, Points(run, first), "The tstg method needs no such grid.");
        Axes = [.. Points(run, first).Select((points, j) => Cover(run, first, j, (int)points))];

        // The step is about that of the rims, or a fraction of the fastest period if that is shorter.
        const double RadiansPerStep = 0.6;
        SplittingScheme scheme = SplittingScheme.OfOrder(UsualOrder);
        double step = Math.Min(
            Math.Min(2 * EdgeWatch.LongestStep(Axes, scheme, Follows), run.Times.Every),
            RadiansPerStep * Math.Pow(run.Goal / 1e-6, 1.0 / UsualOrder) / Math.Max(
                swarm.Frequencies.Max(), Pace.Of(run) / UsualOrder));
        Seconds = Fits(run, Product(largest))
            ? SecondsFor(run, Product(largest), Follows, scheme.Drifts.Length / step, run.Times.End)
            : double.PositiveInfinity;

        // A Gaussian falls as exp(−n²/2) over n widths. Anharmonic walls shorten the tails in position and lengthen them in
        // momentum.
        PhaseBox Box(Swarm paths) =>
            paths.Box(run.Problem.Initial, depth, Math.Sqrt(2 * depth), [.. widths.Select(width => 2 * width)], margin: 0);

        PhaseBox Stretched(double most) => new(
            [.. start.Position.Select((range, j) => Scaled(range, Math.Min(swarm.LargestStretch(j), most)))],
            [.. start.Momentum.Select((range, j) => Scaled(range, Math.Min(swarm.LargestStretch(widths.Length + j), most)))]);

        static Interval Scaled(Interval range, double factor) => Interval.Around(range.Centre, factor * range.Length / 2);
    }

    public Band[] Axes { get; }

    /// <summary>Whether the grid follows the state.</summary>
    public bool Follows { get; }

    /// <summary>For the whole run; infinite if its grid will not fit in memory.</summary>
    public double Seconds { get; }

    public static double Bytes(RunContext run, double points) =>
        run.Hamiltonian.Surfaces * points * (BytesPerPoint + (16 * run.Problem.Targets.Count));

    public static bool Fits(RunContext run, double points) => points <= MostPoints && Bytes(run, points) <= run.MemoryLimit;

    /// <summary>For a time in which the result takes stages at this rate.</summary>
    public static double SecondsFor(RunContext run, double points, bool follows, double stagesPerTime, double time)
    {
        double each = (run.Hamiltonian.Surfaces * (follows ? SecondsPerFollowingPoint : SecondsPerPoint))
            + (follows ? 0 : Pace.SecondsPerPoint(run.Hamiltonian.Rest));
        return (FourierState.StepsPerStep * stagesPerTime * time * (SecondsPerStage + (points * each)))
            + (time / run.Times.Every * run.Hamiltonian.Surfaces * points * SecondsPerObservedPoint);
    }

    public static Band[] Pinned(RunContext run, IReadOnlyList<Axis> grid)
    {
        Require.That(!run.Hamiltonian.HasWalls, $"A grid between walls has to fit them exactly. Leave it automatic.");
        Require.That(!run.Hamiltonian.IsPeriodic, $"A grid has to fit a period exactly. Leave it automatic.");
        Require.That(
            grid.Count == run.Problem.Dimension && grid.All(axis => axis.Spacing > 0 && double.IsFinite(axis.Spacing)),
            $"The grid needs {run.Problem.Dimension} axes, each with its minimum below its maximum.");
        RequireMemory(run, [.. grid.Select(axis => (double)axis.Points)], "Use fewer points.");
        foreach (Axis axis in grid)
        {
            Require.That(
                axis.Points >= LeastPoints && Fft.IsLength(axis.Points),
                $"The points on each axis of the grid must be a product of twos, threes and fives from {LeastPoints} up, "
                + $"not {axis.Points}. Take {Fft.Length(Math.Max(axis.Points, LeastPoints))}.");
        }

        return [.. grid.Select((axis, j) =>
            new Band(run.Problem.Scale(new(axis.Min, axis.Max), j).Min, axis.Spacing / run.Problem.Lengths[j], axis.Points, 0))];
    }

    private static double Product(double[] points) => points.Aggregate((a, b) => a * b);

    private static void RequireMemory(RunContext run, double[] points, string remedy)
    {
        if (!Fits(run, Product(points)))
        {
            string shape = string.Join(" × ", points.Select(count => FormattableString.Invariant($"{count:G9}")));
            double needed = Bytes(run, Product(points)) / 1e9, allowed = Math.Min(run.MemoryLimit, Bytes(run, MostPoints)) / 1e9;
            throw RefusedException.Because($"A grid of {shape} points needs {needed:G3} GB; {allowed:G3} are allowed. {remedy}");
        }
    }

    /// <summary>The ranges that an axis must cover, rims included. A wall doubles them.</summary>
    private static (Interval Position, Interval Momentum) Ranges(RunContext run, PhaseBox box, int j)
    {
        var (mirror, q, p) = (run.Hamiltonian.Mirror, box.Position[j], box.Momentum[j]);
        (q, p) = mirror.HasWall(j) ? (mirror.Doubled(j, q), Interval.Around(0, p.Magnitude)) : (q, p);
        q = run.Hamiltonian.Periods[j] ?? (mirror.IsClosed(j) ? q : q.Widen((Room - 1) * q.Length / 2));
        return (q, p.Widen((Room - 1) * p.Length / 2));
    }

    private static double[] Points(RunContext run, PhaseBox box) => [.. box.Position.Select((_, j) => Ranges(run, box, j))
        .Select(ranges => Math.Max(LeastPoints, Math.Ceiling(ranges.Position.Length * ranges.Momentum.Length / Math.Tau)))
        .Select(points => points < MostPoints ? Fft.Length(points) : points)];

    /// <summary>What rounding up the points adds is shared equally between position and momentum.</summary>
    private static Band Cover(RunContext run, PhaseBox box, int j, int points)
    {
        var (q, p) = Ranges(run, box, j);
        double spacing = run.Hamiltonian.Mirror.IsClosed(j)
            ? q.Length / points
            : Math.Sqrt(Math.Tau * q.Length / p.Length / points);
        return run.Hamiltonian.Periods[j] is null
            ? new(q.Centre - (spacing * (points - 1) / 2), spacing, points, p.Centre)
            : Ring.Of(q, points, p.Centre);
    }
}
