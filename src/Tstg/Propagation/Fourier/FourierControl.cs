using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Propagation.Fourier;

/// <summary>Shares the tolerance out among the sources of error, and changes whatever is not pinned when a leg exceeds its share.</summary>
internal sealed class FourierControl(SplitOperatorMethod method, RunContext run, double firstWork)
{
    /// <summary>The order that is cheapest over most tolerances, when the outputs do not limit the step.</summary>
    public const int UsualOrder = 6;

    private const double StepShare = 0.5;
    private const double GridShare = 0.15;

    // A run is given up when its remaining work, in points times stages, is beyond both of these.
    private const double MuchWork = 2e9;
    private const double MuchGrowth = 300;

    public static double Work(double points, int order, double steps) => 4 * points * steps * SplittingScheme.OfOrder(order).Drifts.Length;

    /// <summary>The state from which to go on: after the leg if that is accepted, else before it with other settings.</summary>
    public (FourierState State, bool Accepted) Judge(FourierState before, Leg leg, double now, double time, int steps)
    {
        FourierState after = before.After(leg);
        if (run.Tolerance is not { } tolerance)
        {
            return (after, true);
        }

        double left = Math.Max(run.Times.End - now, time), step = time / steps;
        double excess = leg.Integrator / Math.Max(Unspent(StepShare * tolerance, before.Settled.Integrator) * time / left, leg.Rounding);
        bool tooLong = method.Step is null && !(excess <= 1);

        // A step that is too long throws noise on to the rim, and a grid that is too small slows the convergence in the step.
        // Nor is it worth resolving the state far beyond an error that is already made.
        double goal = GridShare * Math.Max(tolerance, after.Settled.Initial + (method.Step is null ? 0 : after.Settled.Integrator));
        double noise = (3 * after.Settled.Rounding) + (tooLong ? 10 * leg.Integrator : 0);
        double wrapped = Leg.Wrapped(leg.Watch) / Math.Max(Unspent(goal, before.Settled.Lost) / 4, noise);
        double resolution = Unspent(goal, before.Settled.Reexpansion);
        double coarse = Math.Max(
            Leg.Unresolved(leg.Watch) / Math.Max(resolution / 4, noise),
            leg.Aliasing / Math.Max(resolution * time / left, (3 * leg.Rounding) + (4 * leg.Integrator)));
        FourierState? retry = method.Grid is null && wrapped > 1 && wrapped >= coarse ? Widened(before, leg)
            : method.Grid is null && coarse > 1 ? Refined(before, leg)
            : tooLong ? Shortened(before, step, excess)
            : null;
        if (retry is null)
        {
            return (method.Step is null ? Lengthened(after, step, excess) : after, true);
        }

        if (Work(retry.Grid.Size, retry.Order, left / retry.Step) > Math.Max(MuchWork, MuchGrowth * firstWork))
        {
            throw new CannotContinueException(
                $"The tolerance needs {retry.Grid.Size} grid points or more and steps below {retry.Step:G2}. {Cause(before, leg, wrapped > 1)}");
        }

        return (retry, false);
    }

    // A run that was extended may have spent its share already, and still needs some.
    private static double Unspent(double share, double spent) => Math.Max(share - spent, share / 10);

    private static int Largest(double[] norms) => Array.IndexOf(norms, norms.Max());

    // The error per unit of time goes as the step to the power of the order.
    private static double Aim(double step, double excess, int order) => step * Math.Clamp(0.9 * Math.Pow(excess, -1.0 / order), 0.25, 1.5);

    private FourierState Shortened(FourierState state, double step, double excess) => method.Order is null && state.Order < UsualOrder
        ? state with { Order = state.Order + 2, LeastOrder = state.Order + 2 }
        : state with { Step = Aim(step, excess, state.Order) };

    // When one step spans an output interval with much to spare, a lower order may do so in fewer stages.
    private FourierState Lengthened(FourierState state, double step, double excess)
    {
        const double Spare = 1e-2;
        double aim = Aim(step, excess, state.Order);
        return method.Order is null && state.Order > state.LeastOrder && step >= run.Times.Every && excess < Spare
            ? state with { Order = state.Order - 2 }
            : state with { Step = aim < step ? aim : Math.Min(Math.Max(aim, Math.Min(state.Step * aim / step, 2 * aim)), run.Times.Every) };
    }

    private FourierState Widened(FourierState state, Leg leg)
    {
        if (leg.Watch.Undefined > leg.Watch.Position.Max())
        {
            int point = state.Grid.Undefined.MaxBy(i => leg.Values[i].Magnitude);
            throw new CannotContinueException(
                $"The state reaches {Place(state, point)}, where the potential is not finite. Soften or extend the potential there.");
        }

        RequireMemory(state, leg, spreading: true);
        var (axes, values) = GridGrowth.Widen(state.Grid.Axes, state.Values, Largest(leg.Watch.Position));
        return state with { Grid = new(run, axes), Values = values, Settled = state.Settled.Plus(new() { Lost = state.Wrapped }), Wrapped = 0 };
    }

    private FourierState Refined(FourierState state, Leg leg)
    {
        // Aliasing that leaves the rim empty comes from detail finer than the grid, along an axis that is not known.
        RequireMemory(state, leg, spreading: false);
        bool onRim = Leg.Unresolved(leg.Watch) > leg.Aliasing / 100;
        int axis = Largest(onRim ? leg.Watch.Momentum : [.. state.Grid.Axes.Select(band => band.Spacing)]);
        var (axes, values) = GridGrowth.Refine(state.Grid.Axes, state.Values, axis, run.Workers);
        ErrorEstimate settled = state.Settled.Plus(new() { Reexpansion = state.Unresolved });
        return state with { Grid = new(run, axes), Values = values, Settled = settled, Unresolved = 0 };
    }

    private void RequireMemory(FourierState state, Leg leg, bool spreading)
    {
        if (!GridChoice.Fits(run, 2.0 * state.Grid.Size))
        {
            throw new CannotContinueException(
                $"The state outgrows {state.Grid.Size} grid points, and twice as many do not fit in memory. {Cause(state, leg, spreading)}");
        }
    }

    private string Cause(FourierState state, Leg leg, bool spreading)
    {
        Band[] axes = state.Grid.Axes;
        IReadOnlyList<double> potential = state.Grid.Potential;
        IEnumerable<int> points = Enumerable.Range(0, potential.Count);
        double[] lowest = Point(axes, points.MinBy(i => potential[i]));
        double fall = potential[points.MaxBy(i => state.Values[i].Magnitude)] - potential.Min();
        if (fall > axes.Min(axis => Math.Pow(Math.PI / axis.Spacing, 2)) / EdgeWatch.Rims
            && axes.Where((axis, j) => Math.Abs(lowest[j] - axis.Position.Centre) > (axis.Position.Length - axis.Spacing) / 2).Any())
        {
            return $"The potential seems unbounded below towards {run.Problem.Describe(lowest)}. Level it off there, or shorten the run.";
        }

        var (plain, staggered) = leg.Twins;
        return spreading
            ? "The state keeps spreading. Shorten the run or loosen the tolerance."
            : $"The potential seems to have a kink, a singularity or very fine detail near "
                + $"{Place(state, points.MaxBy(i => Complex.Abs(plain[i] - staggered[i])))}. Smooth it there, or loosen the tolerance.";
    }

    private static double[] Point(Band[] axes, int index)
    {
        var x = new double[axes.Length];
        Patch.Point(axes, index, x);
        return x;
    }

    private string Place(FourierState state, int index) => run.Problem.Describe(Point(state.Grid.Axes, index));
}
