using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing;

/// <summary>
/// What TSTG's engines share. A step is a slice: analyse the state on the lattice, move each Gaussian, and sum. An engine says
/// how it applies slices and measures their errors; this class keeps the lattice, the widths and the substep fit for them.
/// </summary>
internal abstract class SlicedStepper(RunContext run, Forecast forecast, IEngineChoice choice) : Stepper
{
    /// <summary>The share of the tolerance that bringing the state into an engine's form may cost.</summary>
    protected const double ShareOfLoading = 1e-3;

    // Each time the work per unit time has grown by this factor, the run checks that it is not chasing a fall without end.
    private const double SuspiciousGrowth = 8;
    private const double TrivialBytes = 5e6;

    // More substeps than this in a slice, or in a period of the Gaussians, mean that the potential is to blame.
    private const int MostSubsteps = 256;

    // After a refinement the slice is at most this, times the Gaussians' new frequency.
    private const double SliceAfterRefinement = 0.5;

    private double _work;

    public abstract TstgEngine Engine { get; }

    /// <summary>The part of phase space in use.</summary>
    public abstract PhaseBox Box { get; }

    public abstract long Bytes { get; }

    public override StepRule Rule => Settings.Slice;

    public override Cause StepCause => Cause.Thawed;

    public override Plan Plan => new(
        Settings.Pins.Method with
        {
            Tolerance = run.Tolerance,
            Engine = Engine,
            Gaussians = Settings.Kind,
            Correction = Settings.Correction,
            Order = Settings.Order,
            Slice = run.Tally.LastStep,
            Substep = Settings.SubstepIn(run.Tally.LastStep),
            Lattice = Settings.Pins.Describe(Settings.Lattice, Box),
        },
        Bytes,
        new Dictionary<string, long>(Sizes) { ["slices"] = run.Tally.Steps, ["retries"] = run.Tally.Retries });

    /// <summary>In more coordinates the paths may well pass by a break that lies in their box.</summary>
    public override Message? Obstacle
    {
        get
        {
            Interval range = forecast.Swarm.Box(run.Problem.Initial, 1, 0, Settings.Widths(), 0).Position[0];
            if (run.Problem.Dimension > 1 || run.Hamiltonian.Matrix.FirstBreak(range.Min, range.Max) is not { } place)
            {
                return null;
            }

            return $"Gaussians cannot follow the step, kink or pole at {run.Problem.Describe(place, 0)}.";
        }
    }

    protected RunContext Run => run;

    protected Settings Settings => forecast.Settings;

    protected IEngineChoice Choice => choice;

    protected abstract Dictionary<string, long> Sizes { get; }

    /// <summary>The order of the slices' error per unit time.</summary>
    protected int SliceOrder => Settings.Correction ? 4 : 1;

    protected StepLimits SubstepLimits => new(Settings.Order, Aim: 0.5, LeastFactor: 0.1) { Following = new(0.5, 2.01) };

    /// <summary>The state under the last attempt, and how finely that sampled the potential.</summary>
    protected abstract (IDensity Density, Sampling[] Sampling) LastLook { get; }

    public override Message Workload() =>
        $"{Sizes["gaussians"]} Gaussians, for {StepsIn(run.Times.Every) * (run.Times.Count - 1)} slices";

    public override void Enter(double gap)
    {
        base.Enter(gap);
        Settings.Kicks.Enter(gap);
    }

    /// <summary>The state, in patches that never change.</summary>
    public abstract IReadOnlyList<Patch> Freeze();

    /// <summary>Takes over a state, and charges what that loses.</summary>
    public abstract void Load(IReadOnlyList<Patch> state);

    /// <summary>Takes over the initial state.</summary>
    public SlicedStepper Begin()
    {
        ShortenSliceTo(Limits.Longest);
        FitLattice(run.Budget.Plan(0, run.Times.Every / StepsIn(run.Times.Every), 1));
        run.Budget.Initial = (WaveFunction.LossPerLevel * forecast.Level) + run.SamplingError() + forecast.ExpansionError();
        Load(forecast.Initial);
        run.Budget.GiveUp(Cause.Integrator, Settings.Substep.IsPinned);
        run.Budget.GiveUp(Cause.Aliasing, Settings.Pins.HasSpacing);
        if (Advice.Runaway(run, forecast.Swarm) is { } warning)
        {
            run.Warn("runaway", warning);
        }

        return this;
    }

    public sealed override Errors Attempt(Stride stride)
    {
        FitLattice(stride);
        double work = Math.Max(Bytes, TrivialBytes) / stride.Step;
        if (work > SuspiciousGrowth * _work)
        {
            if (_work > 0)
            {
                StopIfRunaway();
            }

            _work = work;
        }

        Errors errors = Apply(stride);
        errors.Add(Cause.Roughness, stride.Start == 0 ? run.Survey.Onset(LastLook.Density, LastLook.Sampling) : 0);
        return errors;
    }

    public override Remedy Refine(Cause cause, Stride stride, in Errors errors, double excess) => cause switch
    {
        Cause.Roughness => Resolve(stride),
        Cause.Edge => Enlarge(),
        Cause.Integrator => ShortenSubstep(stride, errors.Of(cause), excess),
        Cause.Thawed => Remedy.ShorterStep,
        _ => Remedy.None,
    };

    public override Message? Explain(Cause cause)
    {
        // Whatever else goes wrong at a kink or a pole follows from it.
        if (run.HasWarned(nameof(Cause.Roughness)) && !Settings.Lattice.IsBounded)
        {
            return null;
        }

        StopIfRunaway();
        return cause is Cause.Roughness or Cause.Skipped && !(cause == Cause.Skipped && Rule.IsPinned)
            ? SliceAdvice.Rough(run, Settings, run.Survey.Locate(LastLook.Density, LastLook.Sampling))
            : SliceAdvice.For(cause, run, Settings, this);
    }

    public override void Save(Fields fields)
    {
        IReadOnlyList<Patch> state = Freeze();
        fields.Defer(() => fields.Put("state", state));
        fields["work"] = _work;
        Settings.Save(fields);
    }

    public sealed override Stepper Restore(Fields fields)
    {
        Settings.Restore(fields);
        SlicedStepper saved = choice.Saved(fields);
        saved._work = fields["work"];
        saved.Restore(fields, fields.Patches("state", run.Problem.Dimension, run.Hamiltonian.Surfaces));
        return saved;
    }

    /// <summary>Hands the state to another engine.</summary>
    protected SlicedStepper HandOver(SlicedStepper next)
    {
        next._work = _work;
        next.Load(Freeze());
        return next;
    }

    protected void ShortenSliceTo(double longest) => Rule.Length = Rule.IsPinned ? Rule.Length : Math.Min(Rule.Length, longest);

    /// <inheritdoc cref="Attempt"/>
    protected abstract Errors Apply(Stride stride);

    protected abstract void Restore(Fields fields, Patch[] state);

    /// <summary>Makes room for the state of the last attempt.</summary>
    protected abstract Remedy Enlarge();

    /// <summary>Raises the grids' resolution by these factors, once the widths have followed. Returns whether it can.</summary>
    protected abstract bool Regrid(double[] factors, bool widthsFollowed);

    /// <summary>The redundancy to go on with, if a slice may alias this much.</summary>
    protected virtual double RedundancyFor(double aliasing)
    {
        // The margin spares new tables for each small change of the allowance.
        const double Margin = 0.7;
        double needed = GaborLattice.RedundancyFor(aliasing, run.Problem.Dimension);
        return needed > Settings.Redundancy ? needed + Margin : Settings.Redundancy;
    }

    protected virtual Remedy ShortenSubstep(Stride stride, double error, double excess)
    {
        StepLimits limits = SubstepLimits with { Shortest = Math.Min(stride.Step, 1 / Settings.Frequency) / MostSubsteps };
        return Settings.Substep.Shorten(Settings.SubstepIn(stride.Step), excess, Controller.RateOf(error, stride), limits)
            ? Remedy.Refined
            : Remedy.Exhausted;
    }

    /// <summary>The lattice's aliasing is known beforehand, so it never costs a stride.</summary>
    private void FitLattice(Stride stride)
    {
        const double MostAliasing = 1e-3;
        double redundancy =
            RedundancyFor(Math.Clamp(Shares.Of(Cause.Aliasing) * stride.Allowed / stride.Steps, Rounding.Unit, MostAliasing));
        if (redundancy != Settings.Redundancy && !(Settings.Pins.HasPositionPoints && Settings.Pins.HasMomentumPoints))
        {
            Settings.SetLattice(Settings.Widths(), redundancy);
        }
    }

    /// <summary>
    /// Narrows the Gaussians along each rough axis until they resolve the potential. If none would, narrower ones are still tried
    /// once: it may be only their tails that touch a singularity, and not the state.
    /// </summary>
    private Remedy Resolve(Stride stride)
    {
        var (density, sampling) = LastLook;
        double allowed = Shares.Of(Cause.Roughness) * stride.Allowed / (stride.Length * sampling.Length);
        double most = Forecast.MostRefinement(Engine, sampling.Length) / Settings.Refinement;
        double[] factors = [.. sampling.Select((_, j) =>
            run.Survey.Refinement(density, sampling, j, allowed, most))];
        if (factors.Contains(0))
        {
            if (Settings.HasGuessed)
            {
                return Remedy.Exhausted;
            }

            (Settings.HasGuessed, factors) = (true, [.. factors.Select(factor => factor == 1 ? 1.0 : 2)]);
        }

        double[] widths = Settings.Widths();
        Settings.SetLattice([.. widths.Zip(factors, (width, factor) => width * factor * factor)], Settings.Redundancy);
        if (factors.Max() == 1 || !Regrid(factors, widthsFollowed: !Settings.Widths().SequenceEqual(widths)))
        {
            Settings.SetLattice(widths, Settings.Redundancy);
            return factors.Max() == 1 ? Remedy.None : Remedy.Exhausted;
        }

        Settings.Refinement *= factors.Max();
        ShortenSliceTo(Math.Min(Limits.Longest, SliceAfterRefinement / Settings.Frequency));
        return Remedy.Refined;
    }

    private void StopIfRunaway()
    {
        // In a pulse the work grows too, and the static surfaces tell nothing of where the state goes.
        if (run is { Tolerance: { } tolerance, Timeline: null }
            && Advice.Runaway(
                run, new(run.Hamiltonian, Freeze(), Settings.Widths(), run.Times.End - run.Time, tolerance)) is { } cause)
        {
            throw new CannotContinueException(cause);
        }
    }
}
