using Tstg.Numerics;
using Tstg.Propagation.Driver;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Trains;

/// <summary>Propagation on a tensor train, leg by leg.</summary>
internal sealed class TrainEngine : IEngine
{
    private const int DefaultMaxRank = 256;
    private const double SmallestTolerance = 1e-9;
    private const double MostSteps = 1e7;

    // A run extended so far that less than this share of the usual error per time is left starts afresh.
    private const double LeastRateToExtend = 0.1;
    private readonly TensorTrainMethod _method;
    private readonly RunContext _context;
    private readonly TrainSetup _setup;
    private readonly LegControl _control;
    private readonly TrainObserver _observer;
    private readonly TrainRun _first;
    private TrainRun _run;

    // The end time over which the tolerance has been spread so far.
    private double _plannedEnd;

    public TrainEngine(TensorTrainMethod method, RunContext context)
    {
        (_method, _context, _plannedEnd) = (method, context, context.Times.End);
        Require.Order(method.Order);
        Require.Step("step", method.Step, context.Times, MostSteps);
        Require.That(method.MaxRank is null or >= 1, $"The largest rank must be at least 1, not {method.MaxRank}.");
        Require.Tolerance(context.Tolerance, SmallestTolerance);
        _setup = new(context, method.MaxRank ?? DefaultMaxRank);
        _control = new(method, context, _setup);
        try
        {
            WaveTrain[] targets =
                [.. context.Problem.Targets.Select(wave => WaveTrain.Of(wave, _setup.StateAccuracy, _setup.MaxRank))];
            RankLimitException.ThrowIfAbove(targets[0].Train.Rank, _setup.MaxRank);
            _observer = new(_setup.Split, targets);
            _run = _first = _setup.Begin(targets[0], method);
            _setup.CheckMemory(_run.State.Train, _run.Coupling.Rank);
        }
        catch (RankLimitException)
        {
            throw RefusedException.Because(
                $"The initial state, an overlap or the potential needs a rank above {_setup.MaxRank}. {RankRemedy}");
        }
        catch (CannotContinueException stop)
        {
            throw new RefusedException(stop.Message);
        }
    }

    public Plan Plan => new(
        _method with
        {
            Tolerance = _context.Tolerance,
            Order = _run.Pace.Order,
            Step = _context.Times.Every / Legs(_run.Pace, _context.Times.Every) / 2,
            MaxRank = _setup.MaxRank,
        },
        (long)TrainSetup.Bytes(_run.State.Train, _run.Coupling.Rank),
        new Dictionary<string, long>
        {
            ["rank"] = _run.State.Train.Rank,
            ["local_functions"] = _run.State.Train.BasisSize,
            ["grid_points"] = _run.Axes.Max(axis => axis.Points),
            ["coupling_rank"] = _run.Coupling.Rank,
            ["steps"] = _run.Steps,
        });

    public ErrorEstimate Error => _run.Error;

    private static string RankRemedy =>
        "Loosen the tolerance, raise the largest rank, or list strongly coupled coordinates next to each other.";

    public void Advance(double start, double span)
    {
        try
        {
            bool afresh = _context.Times.End > _plannedEnd && _control.RateLeft(_run, start) < LeastRateToExtend;
            _run = Cross(afresh ? Replay(start) : _run, start, span);
            _plannedEnd = _context.Times.End;
        }
        catch (RankLimitException)
        {
            throw new CannotContinueException($"The tolerance needs a rank above {_setup.MaxRank}. {RankRemedy}");
        }
        catch (ArithmeticException)
        {
            throw new CannotContinueException(
                $"The coupling is not finite, or far too steep, near the state. Soften its singularities.");
        }

        if (_method.Step is not null && Error.Integrator > _context.Tolerance / 2)
        {
            _context.Warn(
                "step", $"The step is too long for the tolerance. Shorten it, raise the order, or leave the step automatic.");
        }

        if (Error.Thawed + Error.Reexpansion > _context.Tolerance / 2)
        {
            _context.Warn(
                "rough", $"The potential is too rough for the tolerance. Smooth its kinks and poles, or loosen the tolerance.");
        }
    }

    public Observation Observe() => _observer.Observe(_run);

    public void Save(IDictionary<string, double[]> arrays)
    {
        _run.Write(arrays);
        arrays["planned_end"] = [_plannedEnd];
    }

    public void Restore(IReadOnlyDictionary<string, double[]> arrays) =>
        (_run, _plannedEnd) = (TrainRun.Read(arrays, _setup.Split, _setup.Couple), arrays["planned_end"][0]);

    private long Legs(Pace pace, double span) => _method.Step is null ? pace.Legs(span) : Steps.Count(span, pace.Leg);

    private TrainRun Replay(double until)
    {
        TrainRun run = _first;
        long intervals = Steps.Count(until, _context.Times.Every);
        for (long n = 0; n < intervals; n++)
        {
            run = Cross(run, until * n / intervals, until / intervals);
        }

        return run;
    }

    private TrainRun Cross(TrainRun run, double start, double span)
    {
        long legs = Legs(run.Pace, span);
        for (long done = 0; done < legs;)
        {
            double now = start + (span * done / legs);
            (run, bool advanced) = _control.Try(run, now, span / legs);
            if (advanced)
            {
                // Within an interval legs are only halved or doubled, so they still end on its end.
                bool doubles = ++done % 2 == 0 && legs % 2 == 0 && _method.Step is null && run.Pace.Leg >= 2 * span / legs;
                (done, legs) = doubles ? (done / 2, legs / 2) : (done, legs);
            }
            else if (2 * (_context.Times.End - now) / run.Pace.Leg > MostSteps)
            {
                throw new CannotContinueException(
                    $"The run would need over {MostSteps:G1} steps. Smooth the potential, or loosen the tolerance.");
            }
            else
            {
                (done, legs) = done == 0 ? (0, Legs(run.Pace, span))
                    : run.Pace.Leg < span / legs ? (2 * done, 2 * legs)
                    : (done, legs);
            }
        }

        return run;
    }
}
