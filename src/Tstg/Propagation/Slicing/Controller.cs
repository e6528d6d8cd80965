using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Slicing;

/// <summary>
/// Decides whether a step stands, and otherwise changes the setting behind each cause that is over its share. A cause that is
/// pinned, at its limit or deaf to its setting is given up: the run goes on, and the estimate says what it costs.
/// </summary>
internal sealed class Controller
{
    // τ times the Gaussians' frequency, below which a run would take too long.
    private const double ShortestLiveSlice = 1e-3;
    private const double ShortestKernelSlice = 1e-7;
    private const int MostSubsteps = 256;
    private const double SmallKernelBytes = 3e7;
    private const int FewSteps = 300;
    private const int MostStrikes = 3;

    private static readonly double[] Refinements = [1, 1.25, 1.6, 2, 2.8, 4, 5.6, 8];

    private readonly Settings _settings;
    private readonly Budget _budget;
    private int _givenUp;
    private int _guesses;
    private double _refined = 1;

    // Within the retries of one step: each cause's last rate, how often refining failed to lower it, and the settings before
    // that.
    private Errors _lastRates;
    private Errors _strikes;
    private (double Slice, double Substep) _lastUseful;

    public Controller(Settings settings, Budget budget)
    {
        (_settings, _budget) = (settings, budget);
        TstgMethod pinned = settings.Pins.Method;
        GiveUp(Cause.Rounding);
        GiveUp(Cause.Thawed, pinned.Slice is not null);
        GiveUp(Cause.Wild, pinned.Slice is not null);
        GiveUp(Cause.Integrator, pinned.Substep is not null);
        GiveUp(Cause.Lattice, settings.Pins.HasSpacing);
    }

    public bool HasGivenUp(Cause cause) => (_givenUp & (1 << (int)cause)) != 0;

    /// <summary>Makes the lattice dense enough for a step: its aliasing is known beforehand.</summary>
    public void Prepare(IStepper stepper, Step step)
    {
        double allowed = stepper.Shares.Of(Cause.Lattice) * step.Allowed / step.Slices;

        // On a line a dense lattice costs a kernel little, and keeps the loosest part of the estimate out of it.
        double most = stepper.Engine == TstgEngine.Kernel && _settings.Frame.Dimension == 1 ? 1e-11 : 1e-3;
        double needed = Frame.RedundancyFor(Math.Clamp(allowed, 1e-16, most), _settings.Frame.Dimension);
        bool free = stepper.Engine == TstgEngine.Adaptive,
            open = !(_settings.Pins.HasPositionPoints && _settings.Pins.HasMomentumPoints);
        if (open && (needed > _settings.Redundancy || (free && needed < _settings.Redundancy - 0.25)))
        {
            _settings.SetLattice(_settings.Widths(), needed + (free ? 0.05 : 0.7));
        }
    }

    /// <summary>Returns whether the step stands. If not, a setting has changed.</summary>
    public bool Review(IStepper stepper, Step step, in Errors errors)
    {
        double unavoidable = 0;
        for (Cause cause = 0; cause <= Cause.Rounding; cause++)
        {
            unavoidable += HasGivenUp(cause) ? errors.Of(cause) : 0;
        }

        _budget.Unavoidable = unavoidable / step.Length;
        step = step with { Allowed = _budget.Allowed(step.Start, step.Length) };
        bool over = errors.Total() > _budget.Acceptable(step.Start, step.Length);
        if (over ? Refine(stepper, step, errors) : Tidy(stepper, step, errors))
        {
            return false;
        }

        (_lastRates, _strikes) = (default, default);
        if (stepper.Engine == TstgEngine.Adaptive)
        {
            Adapt(stepper, step, errors);
        }

        return true;
    }

    public double[] ToArray() => [_givenUp, _guesses, _refined];

    public void Restore(double[] saved) => (_givenUp, _guesses, _refined) = ((int)saved[0], (int)saved[1], saved[2]);

    private void GiveUp(Cause cause, bool indeed = true) => _givenUp |= indeed ? 1 << (int)cause : 0;

    /// <summary>
    /// A cause's error over its share. Where the potential is too rough, nothing is gained far below that error.
    /// </summary>
    private double Excess(IStepper stepper, Step step, in Errors errors, Cause cause) => HasGivenUp(cause) ? 0
        : errors.Of(cause)
            / Math.Max(stepper.Shares.Of(cause) * step.Allowed, HasGivenUp(Cause.Roughness) ? errors.Of(Cause.Roughness) : 0);

    /// <summary>
    /// A leak is estimated far less sharply than the slices' error. So in a run that is over in a moment anyway, the kernel grows
    /// as soon as the leak leads, even though the tolerance would bear it.
    /// </summary>
    private bool Tidy(IStepper stepper, Step step, in Errors errors) =>
        stepper.Engine == TstgEngine.Kernel && !_settings.Frame.IsBounded && _givenUp == 1 << (int)Cause.Rounding
        && errors.Of(Cause.Edge) > errors.Of(Cause.Thawed) + errors.Of(Cause.Rounding) + (1e-3 * step.Allowed)
        && _budget.Spent.Of(Cause.Edge) + errors.Of(Cause.Edge) > _budget.Spent.Of(Cause.Thawed) / 2
        && stepper.Bytes < SmallKernelBytes && _budget.End < FewSteps * step.Length
        && stepper.Enlarge() == Enlargement.Done;

    private bool Refine(IStepper stepper, Step step, in Errors errors)
    {
        // A rough potential inflates every other error, so it is dealt with alone. Giving it up loosens the allowance.
        if (Excess(stepper, step, errors, Cause.Roughness) > 1)
        {
            GiveUp(Cause.Roughness, !Resolve(stepper, step));
            return true;
        }

        bool changed = false, shorter = Excess(stepper, step, errors, Cause.Wild) > 1;
        if (Excess(stepper, step, errors, Cause.Edge) > 1)
        {
            Enlargement outcome = stepper.Enlarge();
            shorter |= outcome == Enlargement.NeedsShorterSlice && !HasGivenUp(Cause.Wild);
            changed = outcome == Enlargement.Done;
            GiveUp(Cause.Edge, !changed && !shorter);
        }

        double integrator = Excess(stepper, step, errors, Cause.Integrator), thawed = Excess(stepper, step, errors, Cause.Thawed);
        if (integrator > 1)
        {
            // The adaptive engine has tried every integrator already, unless the choice is pinned in part.
            bool tried = stepper.Engine == TstgEngine.Adaptive && _settings.ChoosesIntegrator;
            shorter |= tried && !HasGivenUp(Cause.Wild);
            changed |= !tried && ShortenSubstep(step, errors, integrator);
        }

        // The thawed error is measured as a difference, which the other errors also enter.
        bool thawedLeads = errors.Of(Cause.Thawed) > errors.Of(Cause.Rounding) + (changed ? errors.Of(Cause.Edge) : 0);
        if (shorter || (thawed > 1 && thawedLeads))
        {
            changed |= ShortenSlice(stepper, step, errors, shorter ? Cause.Wild : Cause.Thawed, thawed);
        }

        return changed;
    }

    private bool ShortenSlice(IStepper stepper, Step step, in Errors errors, Cause cause, double excess)
    {
        // A kernel is dear to rebuild and cheap to repeat, so it aims lower.
        bool kernel = stepper.Engine == TstgEngine.Kernel;
        double shortest = (kernel ? ShortestKernelSlice : ShortestLiveSlice) / _settings.Frequency;
        if (step.Slice < 1.01 * shortest || IsDeaf(cause, step, errors))
        {
            _settings.Slice = _strikes.Of(cause) >= MostStrikes ? _lastUseful.Slice : step.Slice;
            GiveUp(cause, !(cause == Cause.Wild && TryNarrower(stepper, [.. _settings.Widths().Select(_ => 2.0)])));
            (_lastRates, _strikes) = (default, default);
            return true;
        }

        _lastUseful.Slice = _strikes.Of(cause) == 0 ? step.Slice : _lastUseful.Slice;
        double factor = Math.Pow((kernel ? 0.3 : 0.7) / excess, _settings.Correction ? 0.25 : 1);
        _settings.Slice = Math.Max(
            shortest, step.Slice * Math.Clamp(factor, kernel ? 0.03 : 0.2, cause == Cause.Wild ? 0.5 : 0.9));
        return true;
    }

    private bool ShortenSubstep(Step step, in Errors errors, double excess)
    {
        double used = _settings.SubstepIn(step.Slice), shortest = Math.Min(step.Slice, 1 / _settings.Frequency) / MostSubsteps;
        if (used < 1.01 * shortest || IsDeaf(Cause.Integrator, step, errors))
        {
            GiveUp(Cause.Integrator);
            _settings.Substep = _strikes.Of(Cause.Integrator) >= MostStrikes ? _lastUseful.Substep : used;
            return true;
        }

        _lastUseful.Substep = _strikes.Of(Cause.Integrator) == 0 ? used : _lastUseful.Substep;
        _settings.Substep = Math.Max(shortest, used * Math.Clamp(Math.Pow(0.5 / excess, 1.0 / _settings.Order), 0.1, 0.9));
        return true;
    }

    /// <summary>
    /// Whether refining has failed to help several times running. Errors as large as the state cannot show a gain, and Gaussians
    /// are tamed one by one, so for them the loss per slice counts.
    /// </summary>
    private bool IsDeaf(Cause cause, Step step, in Errors errors)
    {
        bool wild = cause == Cause.Wild;
        double rate = wild
            ? (errors.Of(cause) + errors.Of(Cause.Edge) + errors.Of(Cause.Integrator)) / step.Slices
            : errors.Of(cause) / step.Length;
        double last = _lastRates.Of(cause);
        _strikes[(int)cause] = last > 0 && rate > 0.9 * last && (wild || errors.Of(cause) < 1e-2) ? _strikes.Of(cause) + 1 : 0;
        _lastRates[(int)cause] = rate;
        return _strikes.Of(cause) >= MostStrikes;
    }

    /// <summary>
    /// Refines the grids along each rough axis. If no few halvings promise a cure, narrower Gaussians are still tried: it may be
    /// only their tails that touch a singularity, and not the state.
    /// </summary>
    private bool Resolve(IStepper stepper, Step step)
    {
        int d = _settings.Frame.Dimension;
        double allowed = stepper.Shares.Of(Cause.Roughness) * step.Allowed / (step.Length * d);
        double[] cures = [.. Enumerable.Range(0, d).Select(
            j => Refinements.FirstOrDefault(factor => stepper.Roughness(j, factor).Rate <= allowed))];
        return cures.Contains(0)
            ? TryNarrower(stepper, [.. cures.Select(cure => cure == 1 ? 1.0 : 2)])
            : RefineGrids(stepper, cures, narrow: stepper.Engine != TstgEngine.Kernel);
    }

    private bool TryNarrower(IStepper stepper, double[] factors) => _guesses++ < 1 && RefineGrids(stepper, factors, narrow: true);

    /// <summary>A kernel's grid can be refined on its own. A patch's follows from the width of the Gaussians.</summary>
    private bool RefineGrids(IStepper stepper, double[] factors, bool narrow)
    {
        double[] widths = _settings.Widths();
        if (factors.Max() == 1 || _refined * factors.Max() > 1.01 * Refinements[^1])
        {
            return false;
        }

        _settings.SetLattice(
            [.. widths.Zip(factors, (width, factor) => narrow ? width * factor * factor : width)], _settings.Redundancy);
        if ((narrow && _settings.Widths().SequenceEqual(widths)) || !stepper.Refine(factors))
        {
            _settings.SetLattice(widths, _settings.Redundancy);
            return false;
        }

        _refined *= factors.Max();
        _settings.Slice = _settings.Pins.Method.Slice
            ?? Math.Min(_settings.Slice, Math.Min(stepper.LongestSlice, 0.5 / _settings.Frequency));
        return true;
    }

    /// <summary>Where a change costs nothing, the slice and the substep follow the error from step to step.</summary>
    private void Adapt(IStepper stepper, Step step, in Errors errors)
    {
        if (!HasGivenUp(Cause.Integrator) && !_settings.ChoosesIntegrator)
        {
            double factor = Math.Pow(0.7 / Excess(stepper, step, errors, Cause.Integrator), 1.0 / _settings.Order);
            double proposed = _settings.SubstepIn(step.Slice) * Math.Clamp(factor, 0.5, 2.01);
            _settings.Substep = factor >= 1 ? Math.Max(proposed, _settings.Substep) : proposed;
        }

        if (!HasGivenUp(Cause.Thawed))
        {
            double room = Math.Max(step.Allowed - errors.Total() + errors.Of(Cause.Thawed), 0.3 * step.Allowed);
            double factor = Math.Pow(0.85 * room / errors.Of(Cause.Thawed), _settings.Correction ? 0.25 : 1);
            factor = Math.Min(factor, Excess(stepper, step, errors, Cause.Wild) > 0.1 ? 1 : 2.01);
            double proposed = step.Slice * Math.Max(factor, 0.6);
            _settings.Slice = Math.Clamp(
                factor >= 1 ? Math.Max(proposed, _settings.Slice) : proposed,
                ShortestLiveSlice / _settings.Frequency,
                stepper.LongestSlice);
        }
    }
}
