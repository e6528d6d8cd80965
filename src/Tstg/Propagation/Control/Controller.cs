namespace Tstg.Propagation.Control;

/// <summary>
/// Decides whether a stride stands, and otherwise has the setting changed behind each cause that is over its share. A cause that
/// is pinned, at its limit or not helped by its setting is given up.
/// </summary>
internal sealed class Controller(Budget budget)
{
    // A cause that follows no order at least halves the step.
    private const double Halving = 0.5;

    // The step does not grow while such a cause has this much of its share, since its error rises steeply.
    private const double Looming = 0.1;

    // Errors this large are about the size of the state, and cannot show whether a shorter step has helped.
    private const double Saturated = 1e-2;

    /// <summary>The error per unit time, which a shorter step must lower; 0 if it is too large to tell.</summary>
    public static double RateOf(double error, Stride stride) => error < Saturated ? error / stride.Length : 0;

    /// <summary>Returns whether the stride stands, and has it accepted if so. If not, a setting has changed.</summary>
    public bool Review(Stepper stepper, Stride stride, in Errors errors)
    {
        stride = budget.Revise(stride, errors);
        if (Refine(stepper, stride, errors))
        {
            return false;
        }

        StepLimits limits = stepper.Limits;
        double strain = budget.HasGivenUp(stepper.StepCause) ? limits.Aim : stepper.Strain(stride, errors);
        bool looms = Math.Max(
            Excess(stepper, stride, errors, Cause.Skipped), Excess(stepper, stride, errors, Cause.Divergence)) > Looming;
        stepper.Accept(stride, errors);
        stepper.Rule.Follow(stride.Step, looms ? Math.Max(strain, limits.Aim) : strain, stepper.Limits);
        budget.Spend(errors);
        return true;
    }

    /// <summary>
    /// A cause's error over its share. Where the potential is too rough, nothing is gained far below that error.
    /// </summary>
    private double Excess(Stepper stepper, Stride stride, in Errors errors, Cause cause) => budget.HasGivenUp(cause) ? 0
        : errors.Of(cause) / Math.Max(
            stepper.Shares.Of(cause) * stride.Allowed, budget.HasGivenUp(Cause.Roughness) ? errors.Of(Cause.Roughness) : 0);

    private bool Refine(Stepper stepper, Stride stride, in Errors errors)
    {
        // Only those are to blame that exceed their share of what would have been accepted.
        Stride whole = stride with { Allowed = stride.Acceptable / stepper.Shares.Total() };
        bool over = errors.Total() > stride.Acceptable, changed = false;
        Cause? shorter = null;
        foreach (Cause cause in Errors.Causes)
        {
            // The step's error is measured as a difference, which rounding and a leak enter too.
            bool borrowed = cause == stepper.StepCause
                && errors.Of(cause) <= errors.Of(Cause.Rounding) + (changed ? errors.Of(Cause.Edge) : 0);
            bool blamed = over && !borrowed && Excess(stepper, whole, errors, cause) > 1;
            if (!blamed && (budget.HasGivenUp(cause) || !stepper.WouldRatherCure(cause, stride, errors)))
            {
                continue;
            }

            Remedy remedy = cause == Cause.Divergence ? Remedy.ShorterStep
                : cause == Cause.Skipped ? stepper.LookMoreOften()
                : stepper.Refine(cause, stride, errors, Excess(stepper, stride, errors, cause));
            remedy = blamed || remedy == Remedy.Refined ? remedy : Remedy.None;
            shorter ??= remedy == Remedy.ShorterStep ? cause : null;
            changed |= remedy is Remedy.Refined or Remedy.Exhausted;
            budget.GiveUp(cause, remedy == Remedy.Exhausted);

            // A rough potential inflates every other error, so it is dealt with alone.
            if (changed && cause == Cause.Roughness)
            {
                return true;
            }
        }

        if (shorter is { } asking)
        {
            budget.GiveUp(asking, !Shorten(stepper, stride, errors, asking));
        }

        return changed || shorter is not null;
    }

    private bool Shorten(Stepper stepper, Stride stride, in Errors errors, Cause cause)
    {
        // Gaussians stop diverging one by one, so the loss per step must fall. Others end at once when the step is short enough.
        double excess = Excess(stepper, stride, errors, stepper.StepCause), error = errors.Of(cause);
        return cause == stepper.StepCause
            ? stepper.Rule.Shorten(stride.Step, excess, RateOf(error, stride), stepper.Limits)
            : stepper.Rule.Shorten(stride.Step, excess, cause == Cause.Divergence
                ? error / stride.Steps
                : 0, stepper.Limits, Halving);
    }
}
