using System.Numerics;
using Tstg.Gaussians;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Observables;
using Tstg.States;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>
/// Propagation on a tensor train. A stride is two steps of the splitting, and is taken again in one. The distance between the two
/// results counts in full as the splitting's error, which holds whenever halving the step at least halves the error.
/// </summary>
internal sealed class TrainStepper : Stepper
{
    private const int DefaultMaxRank = 256;
    private const double SmallestTolerance = 1e-9;
    private const double MostSteps = 1e7;

    // For each coordinate; below it, rounding would pass for an error that a shorter step could cure.
    private const double SmallestAllowance = 1e-11;

    // The first step is kept to this phase from the coupling: one that is far too long would take long to fail.
    private const double FirstPhase = 0.075;

    // A state that loses this much has outrun its grid, and no longer shows where it went.
    private const double Escaped = 0.1;

    // Kernels that err by less than this share of the allowance are repaired for the next stride, without repeating this one.
    private const double Bearable = 0.3;

    // A coupling that so many refits within a stride do not help is taken as it is; all but the first are tighter by this factor.
    private const int MostRefits = 5;
    private const double Tightening = 0.03;
    private const double SamplingSafety = 2;

    // The truncations are halved at most this often within a stride. About this share of their sum shows in the distance, however
    // short the step.
    private const int MostHalvings = 2;
    private const double Noise = 0.3;

    // A step of order 4 costs as much as this many of order 2.
    private const int CostRatio = 4;

    private readonly TensorTrainMethod _method;
    private readonly RunContext _context;
    private readonly TrainSetup _setup;
    private readonly WaveTrain[] _targets;
    private TrainRun _run;
    private int _order;
    private (Passage Passage, Allowance Allowed, TrainSurvey Survey)? _attempt;
    private bool _asksForShorterStep;
    private (int Repairs, int Refits, int Halvings) _tries;

    public TrainStepper(TensorTrainMethod method, RunContext context)
    {
        Require.NoWalls(context, "The Gaussians that move a train");
        Require.Order(method.Order);
        Require.Step("step", method.Step, context.Times, MostSteps);
        Require.That(method.MaxRank is null or >= 1, $"The largest rank must be at least 1, not {method.MaxRank}.");
        Require.Tolerance(context.Tolerance, SmallestTolerance);
        (_method, _context, _setup) = (method, context, new(context, method.MaxRank ?? DefaultMaxRank));
        try
        {
            _targets = _setup.Guard(() =>
                context.Problem.Targets.Select(wave => WaveTrain.Of(wave, _setup.StateAccuracy, _setup.MaxRank)).ToArray());
            _run = _setup.Guard(() => _setup.Begin(_targets[0]));
            _setup.CheckMemory(_run.State.Train, _run.Coupling.Rank);
        }
        catch (CannotContinueException stop)
        {
            throw new RefusedException(stop.Message);
        }

        _order = method.Order ?? (method.Step is null ? 2 : 4);
        Rule = new(method.Step
            ?? Math.Min(Limits.Longest, FirstPhase / _run.Coupling.Strength(_run.State)), method.Step is not null);
    }

    public override StepRule Rule { get; }

    /// <summary>Each new step needs kernels of its own, so one that has failed is not tried again for a while.</summary>
    public override StepLimits Limits =>
        new(_order, Aim: 0.7, LeastFactor: 0.1, Longest: _context.Times.Every / 2) { Following = new(1, 2), Patience = 6 };

    public override Cause StepCause => Cause.Integrator;

    public override Errors Shares => Allowance.Shares;

    public override bool TabulatesStep => true;

    public override int Group => 2;

    public override Plan Plan => new(
        _method with
        {
            Tolerance = _context.Tolerance,
            Order = _order,
            Step = _context.Times.Every / StepsIn(_context.Times.Every),
            MaxRank = _setup.MaxRank,
        },
        (long)TrainSetup.Bytes(_run.State.Train, _run.Coupling.Rank),
        new Dictionary<string, long>
        {
            ["rank"] = _run.State.Train.Rank,
            ["local_functions"] = _run.State.Train.BasisSize,
            ["grid_points"] = _run.Axes.Max(axis => axis.Points),
            ["coupling_rank"] = _run.Coupling.Rank,
            ["steps"] = _context.Tally.Steps,
        });

    private SplittingScheme Scheme => SplittingScheme.OfOrder(_order);

    /// <summary>The strides are one of 1, 2, 3, 4, 6, 8, 12, …, so that few kernels are ever built.</summary>
    public override long StepsIn(double span)
    {
        long count = Steps.Count(span, 2 * Rule.Length), power = (long)BitOperations.RoundUpToPowerOf2((ulong)count);
        return 2 * (Rule.IsPinned ? count : power >= 4 && 4 * count <= 3 * power ? power / 4 * 3 : power);
    }

    /// <summary>Ranks grow with time, so a run that has yet to start is taken at a rank that chains commonly reach.</summary>
    public override double SecondsFor(double time)
    {
        const double UsualRank = 12, SecondsPerSite = 1.2e-3, SecondsPerEntry = 2.5e-7;
        Train train = _run.State.Train;
        double rank = train.Dimension == 1 ? 1 : Math.Max(train.Rank, UsualRank), kicks = 3 * Scheme.Drifts.Length;
        return time / (2 * Rule.Length) * kicks * train.Dimension * (SecondsPerSite + (SecondsPerEntry * Math.Pow(rank, 3)));
    }

    public override Message Workload() =>
        $"a train whose ranks grow with time, for {StepsIn(_context.Times.Every) * (_context.Times.Count - 1)} steps";

    public override long StrideOf(double step, long left) => 2;

    public override Errors Attempt(Stride stride)
    {
        int d = _run.Lines.Length;

        // The error of a pinned step is to be seen on its own, so the rest keeps to the tolerance however large that is.
        double total = Rule.IsPinned
            ? Math.Min(stride.Allowed, _context.Goal * stride.Length / _context.Times.End)
            : stride.Allowed;
        var allowed = new Allowance(Math.Max(Math.ScaleB(total, -_tries.Halvings), SmallestAllowance * d), d);
        Errors errors = default;
        (_attempt, _asksForShorterStep) = (null, false);
        if (!Prepare(stride, allowed) && !Rule.IsPinned)
        {
            errors.Add(Cause.Edge, 1);
            return !_context.Budget.HasGivenUp(Cause.Edge) ? errors : throw new CannotContinueException(TrainSetup.Escapes());
        }

        var (fine, distance) = Pass(stride, allowed);
        var survey = new TrainSurvey(_context, _run.Lines, [_run.State, .. fine.Stations], stride.Length);
        Random random = Generator(2);
        _attempt = (fine, allowed, survey);
        errors.Add(survey.Rates(_setup.Split.Coupled, stride.Step / Scheme.Drifts.Length), stride.Length);
        errors.Add(Cause.Roughness, stride.Start == 0 ? survey.Onset() : 0);
        errors.Add(Cause.Edge, fine.TotalAbsorbed);
        errors.Add(Cause.Aliasing, SamplingSafety * fine.Stations.Max(state =>
            _run.Coupling.Misfit(state, stride.Length, random)));
        errors.Add(Cause.Integrator, distance);
        errors.Add(Cause.Thawed, fine.TotalSlicing);
        errors.Add(Cause.Dropped, fine.Truncated);
        errors.Add(Cause.Rounding, Rounding.PerSweep * d * Scheme.Kicks.Length);
        return errors;
    }

    public override void Accept(Stride stride, in Errors errors) =>
        (_run, _tries) =
            (_setup.Regrid(_run with { State = _attempt!.Value.Passage.Stations[^1] }, Repaired(stride, errors)), default);

    /// <summary>Kernels and the coupling are mended once and then serve the whole run, so they get no savings.</summary>
    public override bool WouldRatherCure(Cause cause, Stride stride, in Errors errors) =>
        _attempt is { Allowed: var allowed } && cause switch
        {
            Cause.Edge => errors.Of(Cause.Edge) + errors.Of(Cause.Thawed) > Bearable * allowed.Total,
            Cause.Aliasing => errors.Of(cause) > allowed.Misfit,
            _ => false,
        };

    public override double Strain(Stride stride, in Errors errors) =>
        Math.Max(0, errors.Of(Cause.Integrator) - (Noise * errors.Of(Cause.Dropped)))
            / (Shares.Of(Cause.Integrator) * stride.Allowed);

    public override Remedy Refine(Cause cause, Stride stride, in Errors errors, double excess)
    {
        // One change is made at a time, after which the attempt says no more.
        if (_asksForShorterStep || _attempt is not var (passage, _, survey))
        {
            return errors.Of(Cause.Rounding) == 0 ? Remedy.ShorterStep : Remedy.None;
        }

        switch (cause)
        {
            case Cause.Roughness:
                return Use(survey.Resolving(Shares.Of(cause) * stride.Allowed / stride.Length))
                    ? Remedy.Refined
                    : Remedy.Exhausted;
            case Cause.Edge when !Rule.IsPinned && passage.Absorbed.Max() > Escaped && errors.Total() > stride.Acceptable:
                _asksForShorterStep = true;
                return Remedy.ShorterStep;
            case Cause.Edge or Cause.Thawed when Use(Repaired(stride, errors)):
                _tries.Repairs++;
                return Remedy.Refined;
            case Cause.Aliasing when _tries.Refits < MostRefits:
                _run = _setup.Recouple(_run, [_run.State, .. passage.Stations], _tries.Refits++ == 0 ? 1 : Tightening);
                _attempt = null;
                return Remedy.Refined;
            case Cause.Integrator:
                _attempt = null;
                return RaisesOrder(stride, excess) ? Remedy.Refined : Remedy.ShorterStep;
            case Cause.Dropped when _tries.Halvings < MostHalvings:
                _tries.Halvings++;
                return Remedy.Refined;
            default:
                return Remedy.None;
        }
    }

    public override Stepper Reconsider() => _context.Times.End - _context.Time < MostSteps * Rule.Length
        ? this
        : throw new CannotContinueException(
            $"The run would need over {MostSteps:G1} steps. Smooth the potential, or loosen the tolerance.");

    public override Message Explain(Cause cause)
    {
        if (cause is Cause.Dropped or Cause.Edge or Cause.Rounding
            || (cause is Cause.Integrator or Cause.Skipped && Rule.IsPinned))
        {
            return cause == Cause.Rounding ? Advice.Rounding() : cause is Cause.Dropped or Cause.Edge
                ? Advice.Overspent()
                : Advice.StepTooLong();
        }

        var (axis, near) = _attempt!.Value.Survey.Locate();
        return Advice.Rough(
            _context, near, $"{_context.Problem.Describe(near[axis].Centre, axis)} in coordinate {axis + 1}", "Smooth");
    }

    /// <summary>After the start, the estimate answers for what the lines miss of V.</summary>
    public override IMeasurable[] Observe(double time) =>
    [
        new TrainObserver(_run, _setup.Split, _targets, _context.Budget.Used)
        {
            IsRough = _context.Tally.Steps == 0 ? new TrainSurvey(_context, _run.Lines, [_run.State], 0).IsRough : null,
        },
    ];

    public override void Save(Fields fields)
    {
        TrainRun run = _run;
        fields["order"] = _order;
        fields.Defer(() => run.Write(fields));
    }

    public override Stepper Restore(Fields fields)
    {
        (_run, _order) = (TrainRun.Read(fields, _setup.Split, _setup.Couple), (int)fields["order"]);
        return this;
    }

    // Seeded by the step count, so that a resumed run draws the same numbers.
    private Random Generator(int use) => new((int)(((2 * _context.Tally.Steps) + use) % int.MaxValue));

    private Line[] Repaired(Stride stride, in Errors errors) => LineRepair.Apply(
        _run.Lines,
        _attempt!.Value.Passage,
        _attempt.Value.Allowed,
        Passage.Durations(Scheme, stride.Length).Max(),
        _tries.Repairs,
        insist: errors.Total() > stride.Acceptable);

    private bool Use(Line[] lines)
    {
        if (lines.SequenceEqual(_run.Lines))
        {
            return false;
        }

        (_run, _attempt) = (_setup.Regrid(_run, lines), null);
        return true;
    }

    /// <summary>Order 4 takes over from order 2 once that would need several steps between outputs.</summary>
    private bool RaisesOrder(Stride stride, double excess)
    {
        double shorter = stride.Step * Math.Clamp(StepRule.Factor(excess, Limits), Limits.LeastFactor, 1);
        if (_method.Order is not null || _order != 2 || CostRatio * shorter >= Limits.Longest)
        {
            return false;
        }

        (_order, Rule.Length) = (4, Math.Min(Limits.Longest, Math.Min(stride.Length, CostRatio * CostRatio * shorter)));
        return true;
    }

    /// <summary>
    /// Builds the kernels, and makes the coupling hold where the state is heading, since its train may be far off elsewhere.
    /// Returns whether the state stays on its grids.
    /// </summary>
    private bool Prepare(Stride stride, Allowance allowed)
    {
        _setup.CheckMemory(_run.State.Train, _run.Coupling.Rank);
        _context.Workers.For(_run.Lines.Length, (j, _) =>
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            _run.Lines[j].Prepare(Passage.Durations(Scheme, stride.Length), _context.Cancellation);
        });
        SchmidtTrain[] ahead = Passage.Preview(_run.State, _run.Lines, Scheme, stride.Length);
        Random random = Generator(3);
        if (ahead.Any(state => _run.Coupling.Misfit(state, stride.Length, random) > allowed.Misfit))
        {
            _run = _setup.Recouple(_run, [_run.State, .. ahead], 1);
        }

        return ahead.Length == 2;
    }

    private (Passage Fine, double Distance) Pass(Stride stride, Allowance allowed)
    {
        Passage fine = New(0), coarse = New(1);
        var states = new SchmidtTrain[2];
        _context.Workers.For(2, (n, _) => states[n] = _setup.Guard(() =>
            n == 0 ? fine.Fine(_run.State, Scheme, stride.Length) : coarse.Coarse(_run.State, Scheme, stride.Length)));
        return (fine, states[0].Train.Distance(states[1].Train));

        Passage New(int use) => new(_run.Lines, _run.Coupling, allowed, new(_setup.MaxRank, Generator(use), Watch));

        void Watch(Train train)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            _setup.CheckMemory(train, _run.Coupling.Rank);
        }
    }
}
