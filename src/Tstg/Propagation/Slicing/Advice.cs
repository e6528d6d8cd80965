using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Slicing;

/// <summary>Tells the user which cause is spoiling a run and what would help, and ends a run that has no meaning left.</summary>
internal sealed class Advice(RunContext run, Settings settings, Budget budget, Controller controller)
{
    private const double Meaningless = 1;

    private int _told;

    public static Message Runaway(ScaledProblem problem, double[] from) =>
        $"Part of the state, from about {problem.Describe(from)}, falls without end: the potential is unbounded below or "
        + $"singular. Add a term that confines it, soften the singularity, or end the run earlier.";

    /// <summary>Is called after each step that stands.</summary>
    public void Consider(IStepper stepper, Step step, in Errors errors)
    {
        double limit = run.Tolerance ?? RunContext.Notable, left = run.Times.End - step.Start - step.Length;
        for (Cause cause = 0; cause <= Cause.Rounding; cause++)
        {
            double spent = budget.Spent.Of(cause), ahead = errors.Of(cause) / step.Length * left;
            bool threatens = controller.HasGivenUp(cause) && (spent > limit || (ahead > 10 * limit && run.Tolerance is not null));
            bool leads = budget.Used > run.Tolerance && spent > budget.Used / 3;
            bool chosen = run.Tolerance is null && cause is Cause.Thawed or Cause.Integrator && spent < 100 * RunContext.Notable;
            bool consequence = cause != Cause.Roughness && (_told & (1 << (int)Cause.Roughness)) != 0
                && !settings.Frame.IsBounded;
            if ((threatens || leads) && !chosen && !consequence && (_told & (1 << (int)cause)) == 0)
            {
                _told |= 1 << (int)cause;
                StopIfRunaway(stepper, step.Start);
                run.Warn(cause.ToString(), Explain(stepper, cause));
            }
        }

        if (run.Tolerance is not null && budget.Used > Meaningless)
        {
            throw new CannotContinueException($"The error estimate has reached the size of the wave function itself.");
        }
    }

    /// <summary>
    /// Is called when a run has become far dearer than it began, or fails: a fall without end never gets better.
    /// </summary>
    public void StopIfRunaway(IStepper stepper, double time)
    {
        if (run.Tolerance is not null
            && new Survey(run.Problem.Potential, stepper.Freeze(), settings.Widths(), run.Times.End - time, run.Tolerance.Value)
                .Runaway is { } fall
            && fall.Amplitude > run.Tolerance)
        {
            throw new CannotContinueException(Runaway(run.Problem, fall.From));
        }
    }

    private Message Explain(IStepper stepper, Cause cause)
    {
        TstgMethod pinned = settings.Pins.Method;
        string where = stepper.Engine == TstgEngine.Literal ? " with another engine" : "";
        switch (cause)
        {
            case Cause.Roughness:
                Rough rough = Enumerable.Range(0, run.Problem.Dimension).Select(j => stepper.Roughness(j, 1))
                    .MaxBy(axis => axis.Rate);
                double[] place = new PotentialRoughness(run.Problem.Potential).Pinpoint(rough.Worst, rough.Axis, rough.Spacing);
                string narrower = settings.Pins.HasWidths || settings.Pins.HasSpacing
                    ? "Raise the lattice's im_c, smooth"
                    : "Smooth";
                return $"Near {run.Problem.Describe(place)} the potential has a kink, "
                    + $"a singularity or a feature far narrower than the packet, which spoils the accuracy. "
                    + $"{narrower} it (sqrt(x^2 + s^2) for abs(x), say), or loosen the tolerance.";
            case Cause.Edge when settings.Frame.IsBounded:
                return $"The lattice is too small: the state reaches its edge. "
                    + $"Widen {CrowdedRange(stepper)}, or leave the ranges out.";
            case Cause.Edge when stepper.Engine == TstgEngine.Kernel && !controller.HasGivenUp(Cause.Wild):
                return $"The state outgrows the kernel that the memory allows. "
                    + $"Use the adaptive engine, allow more memory or shorten the run.";
            case Cause.Lattice:
                double aliasing = settings.Frame.Aliasing;
                return $"The lattice is too coarse: each re-expansion errs by up to {aliasing:G1}. {DenserLattice()}";
            case Cause.Thawed or Cause.Wild when pinned.Slice is not null:
                return $"The slice {pinned.Slice:G3} is too long for this potential. "
                    + $"Shorten it or leave it out.{(settings.Correction ? "" : $" Or turn the correction on{where}.")}";
            case Cause.Thawed when !settings.Correction:
                return $"Without the correction no affordable slice meets the tolerance. "
                    + $"Turn the correction on{where}, or loosen the tolerance.";
            case Cause.Thawed or Cause.Wild or Cause.Edge:
                return $"Even the shortest slice cannot follow the potential, "
                    + $"which is too steep or not finite where the state goes. Soften it there, or loosen the tolerance.";
            case Cause.Integrator when pinned.Substep is not null:
                return $"The substep {pinned.Substep:G3} is too long. Shorten it or leave it out, or raise the order.";
            case Cause.Integrator:
                return $"No affordable substep meets the tolerance at order {settings.Order}. "
                    + $"Raise the order, smooth the potential or loosen the tolerance.";
            default:
                return $"The tolerance is at the level of rounding errors for a run of this length. Loosen it.";
        }
    }

    private string CrowdedRange(IStepper stepper)
    {
        var extent = stepper.Observe().State.Extent(1e-4);
        return settings.Frame.Axes
            .SelectMany((axis, j) => new[]
            {
                (Name: $"position_range of coordinate {j + 1}",
                    Room: Room(axis.Position, extent.Position[j]) * Math.Sqrt(axis.Width)),
                (Name: $"momentum_range of coordinate {j + 1}",
                    Room: Room(axis.Momentum, extent.Momentum[j]) / Math.Sqrt(axis.Width)),
            })
            .MinBy(side => side.Room).Name;

        static double Room(Comb comb, Grids.Interval state) => Math.Min(state.Min - comb.Bounds.Min, comb.Bounds.Max - state.Max);
    }

    private string DenserLattice()
    {
        double slices = run.Times.End / settings.Slice, wanted = 0.1 * (run.Tolerance ?? 1e-6) / slices;
        double redundancy = Frame.RedundancyFor(Math.Max(wanted, 1e-16), run.Problem.Dimension);
        FrameAxis[] axes = settings.Frame.Axes;
        return $"Use position_points = [{Points(axis => axis.Position)}] and momentum_points = "
            + $"[{Points(axis => axis.Momentum)}], or leave them out.";

        string Points(Func<FrameAxis, Comb> side) => string.Join(", ", axes.Select(axis =>
        {
            double spacing = Math.Min(side(axis).Spacing, side(FrameAxis.Balanced(axis.Width, redundancy)).Spacing);
            return double.IsFinite(side(axis).Bounds.Length)
                ? $"{Numerics.Steps.Count(side(axis).Bounds.Length, spacing)}"
                : "any";
        }));
    }
}
