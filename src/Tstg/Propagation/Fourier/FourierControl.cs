using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Fourier;

/// <summary>
/// Shares the tolerance out among the sources of error, and changes whatever is not pinned when a leg exceeds its share.
/// </summary>
internal sealed class FourierControl(SplitOperatorMethod method, RunContext run, Band[] firstAxes, double firstWork)
{
    /// <summary>The order that is cheapest over most tolerances, when the outputs do not limit the step.</summary>
    public const int UsualOrder = 6;

    private const double StepShare = 0.3;
    private const double AliasingShare = 0.2;
    private const double RimShare = 0.15;

    // This much of a share may be spent at once; the rest is released evenly over the run.
    private const double Advance = 0.3;

    // Splitting errors mostly oscillate, so one leg may change them by this many times its even share.
    private const double Oscillation = 10;

    // A run is given up when its remaining work, in points times stages, is beyond both of these.
    private const double MuchWork = 2e9;
    private const double MuchGrowth = 300;

    /// <summary>The work of all three runs, which take five steps for each whole one.</summary>
    public static double Work(double points, int order, double steps) =>
        5 * points * steps * SplittingScheme.OfOrder(order).Drifts.Length;

    /// <summary>The state from which to go on: after the leg if that is accepted, else before it with other settings.</summary>
    public (FourierState State, bool Accepted) Judge(Leg leg)
    {
        var (before, after) = (leg.Before, leg.After);
        if (run.Tolerance is not { } tolerance)
        {
            return (after, true);
        }

        // It is not worth resolving the state far beyond an error that is made in any case.
        ErrorEstimate error = after.Error;
        double goal = Math.Max(tolerance, error.Initial + (2 * error.Rounding) + (method.Step is null ? 0 : error.Integrator));
        goal = Math.Max(goal, method.Grid is null ? 0 : error.Lost + error.Reexpansion);
        double excess = Excess(leg, before.StepError, after.StepError, StepShare * goal);
        bool tooLong = method.Step is null && !(excess <= 1);

        // A step that is too long throws noise on to the rim, and a grid that is too small slows the convergence in the step.
        double rim = Math.Max(RimShare * goal, tooLong ? 10 * after.StepError : 0);
        double wrapped = leg.Watch.Wrapped / rim, unresolved = leg.Watch.Unresolved / rim;
        bool aliased = !tooLong && Excess(leg, before.Aliasing, after.Aliasing, AliasingShare * goal) > 1;
        FourierState? retry = method.Grid is null && wrapped > 1 && wrapped >= unresolved ? Widened(leg)
            : method.Grid is null && (unresolved > 1 || aliased) ? Refined(leg)
            : tooLong ? Shortened(before, leg.Step, excess)
            : null;
        if (retry is null)
        {
            double pace = Math.Abs(after.StepError - before.StepError) / (Oscillation * Release(leg, StepShare * goal));
            return (method.Step is null ? Lengthened(after, leg.Step, Math.Max(excess, pace)) : after, true);
        }

        double steps = (run.Times.End - leg.End + leg.Length) / retry.Step;
        if (Work(retry.Grid.Size, retry.Order, steps) > Math.Max(MuchWork, MuchGrowth * firstWork))
        {
            string cause = Diagnosis.Cause(run.Problem, leg, firstAxes);
            throw new CannotContinueException(
                $"The tolerance needs {retry.Grid.Size} grid points or more, and steps below {retry.Step:G2}. {cause}");
        }

        return (retry, false);
    }

    private static int Largest(double[] norms) => Array.IndexOf(norms, norms.Max());

    // The error per unit of time goes as the step to the power of the order.
    private static double Aim(double step, double excess, int order) =>
        step * Math.Clamp(0.9 * Math.Pow(excess, -1.0 / order), 0.25, 1.5);

    private double Release(Leg leg, double share) => (1 - Advance) * share * leg.Length / run.Times.End;

    /// <summary>
    /// An error's growth over what is allowed. A run that was extended may be ahead of its share, and still gets some.
    /// </summary>
    private double Excess(Leg leg, double before, double after, double share)
    {
        double released = share * (Advance + ((1 - Advance) * leg.End / run.Times.End));
        double noise = leg.After.Error.Rounding - leg.Before.Error.Rounding;
        return Math.Abs(after - before) / Math.Max(Math.Max(released - Math.Min(before, after), Release(leg, share) / 2), noise);
    }

    private FourierState Shortened(FourierState state, double step, double excess) =>
        method.Order is null && state.Order < UsualOrder
            ? state with { Order = state.Order + 2, LeastOrder = state.Order + 2 }
            : state with { Step = Aim(step, excess, state.Order) };

    // When one step spans an output interval with much to spare, a lower order may do so in fewer stages.
    private FourierState Lengthened(FourierState state, double step, double excess)
    {
        const double Spare = 1e-3;
        double longer = Math.Min(Aim(Math.Min(state.Step, 2 * step), excess, state.Order), run.Times.Every);
        return method.Order is null && state.Order > state.LeastOrder && step >= run.Times.Every && excess < Spare
            ? state with { Order = state.Order - 2 }
            : state with { Step = Math.Max(state.Step, longer) };
    }

    private FourierState Widened(Leg leg)
    {
        if (leg.Watch.Undefined > leg.Watch.Position.Max())
        {
            string place = Diagnosis.UndefinedPlace(run.Problem, leg);
            throw new CannotContinueException($"The state reaches {place}, where the potential is not finite. Extend it there.");
        }

        RequireMemory(leg);
        return GridGrowth.Widen(run, leg.Before, Largest(leg.Watch.Position) / 2, leg.Watch.Position);
    }

    private FourierState Refined(Leg leg)
    {
        // Aliasing that leaves the rim empty comes from detail finer than the grid, along an axis that is not known.
        RequireMemory(leg);
        bool onRim = leg.Watch.Momentum.Max() > (leg.Watch.Hidden + leg.After.Aliasing - leg.Before.Aliasing) / 100;
        int axis = onRim ? Largest(leg.Watch.Momentum) / 2 : Largest([.. leg.Before.Grid.Axes.Select(band => band.Spacing)]);
        return GridGrowth.Refine(run, leg.Before, axis, leg.Watch.Momentum);
    }

    private void RequireMemory(Leg leg)
    {
        if (!GridChoice.Fits(run, 2.0 * leg.Before.Grid.Size))
        {
            string cause = Diagnosis.Cause(run.Problem, leg, firstAxes);
            throw new CannotContinueException($"The state outgrows {leg.Before.Grid.Size} grid points and the memory. {cause}");
        }
    }
}
