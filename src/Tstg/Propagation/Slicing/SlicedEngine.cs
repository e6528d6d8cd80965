using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Slicing;

/// <summary>
/// TSTG's loop: a stepper tries some slices, and the controller lets them stand or changes a setting and has them redone.
/// </summary>
internal sealed class SlicedEngine : IEngine
{
    private const double ShareOfInitialState = 1e-3;

    // Each time the work per unit time has grown by this factor, the run checks that it is not chasing a fall without end.
    private const double SuspiciousGrowth = 8;
    private const double TrivialBytes = 5e6;

    private readonly RunContext _run;
    private readonly IStepperChoice _choice;
    private readonly Forecast _forecast;
    private readonly Settings _settings;
    private readonly Budget _budget;
    private readonly Controller _controller;
    private readonly Advice _advice;
    private IStepper _stepper;
    private (double Start, double Span)? _midway;
    private (double Slices, double Retries, double LastSlice, double Work) _tally;
    private (Dictionary<string, double[]> Arrays, IReadOnlyList<Patch> State) _lastOutput;

    public SlicedEngine(RunContext run, TstgMethod method, IStepperChoice choice)
    {
        (_run, _choice, _forecast) = (run, choice, new(run, new Pins(method, run.Problem, run.Times)));
        (_settings, _budget) = (_forecast.Settings, new(run.Times.End, _forecast.Tolerance, asTold: run.Tolerance is null));
        _controller = new(_settings, _budget);
        _advice = new(run, _settings, _budget, _controller);
        _stepper = choice.First(_forecast);
        _settings.Slice = method.Slice ?? Math.Min(_settings.Slice, _stepper.LongestSlice);
        _tally.LastSlice = run.Times.Every / SlicesIn(run.Times.Every);
        _controller.Prepare(_stepper, new(0, _tally.LastSlice, 1, _budget.Allowed(0, _tally.LastSlice)));
        _budget.Initial = (10 * _forecast.Level) + run.SamplingError() + _forecast.ExpansionError()
            + _stepper.Load(_forecast.Initial, ShareOfInitialState * _forecast.Tolerance);
        if (_forecast.Survey.Runaway is { } fall && fall.Amplitude > (run.Tolerance ?? 0))
        {
            run.Warn("runaway", Advice.Runaway(run.Problem, fall.From));
        }

        Remember();
    }

    public ErrorEstimate Error => _budget.Spent.ToEstimate(_budget.Initial);

    public Plan Plan => new(
        _settings.Pins.Method with
        {
            Tolerance = _run.Tolerance,
            Engine = _stepper.Engine,
            Gaussians = _settings.Kind,
            Correction = _settings.Correction,
            Order = _settings.Order,
            Slice = _tally.LastSlice,
            Substep = _settings.SubstepIn(_tally.LastSlice),
            Lattice = _settings.Pins.Describe(_settings.Frame, _stepper.Box),
        },
        _stepper.Bytes,
        new Dictionary<string, long>(_stepper.Sizes) { ["slices"] = (long)_tally.Slices, ["retries"] = (long)_tally.Retries });

    public void Advance(double start, double span)
    {
        if (_midway is not null)
        {
            // The pair's second half has led to this output already.
            _midway = null;
            Remember();
            return;
        }

        try
        {
            if (SpansTwoOutputs(start, span))
            {
                _midway = (start, span);
                return;
            }

            for (double left = span; left > 0;)
            {
                left = Proceed(start + span, left);
            }
        }
        catch (OverflowException)
        {
            throw new CannotContinueException(
                $"The state has spread beyond what a lattice can index. Confine the potential or shorten the run.");
        }

        Remember();
    }

    public Observation Observe() =>
        _midway is not null && _stepper is IPairStepper pairs ? pairs.ObserveMidway() : _stepper.Observe();

    /// <summary>
    /// Midway through a pair of slices, the checkpoint holds the pair's start, and restoring it repeats the pair.
    /// </summary>
    public void Save(IDictionary<string, double[]> arrays)
    {
        foreach (var (name, values) in _lastOutput.Arrays)
        {
            arrays[name] = values;
        }

        (arrays["grids"], arrays["values"]) = PatchStore.Pack(_lastOutput.State);
        arrays["midway"] = _midway is { } pair ? [pair.Start, pair.Span] : [];
    }

    public void Restore(IReadOnlyDictionary<string, double[]> arrays)
    {
        _settings.Restore(arrays["settings"]);
        _budget.Restore(arrays["budget"]);
        _controller.Restore(arrays["controller"]);
        double[] tally = arrays["tally"];
        _tally = (tally[1], tally[2], tally[3], tally[4]);
        _stepper = _choice.Create((TstgEngine)tally[0], _forecast);
        _stepper.Restore(arrays["stepper"], PatchStore.Unpack(arrays["grids"], arrays["values"], _run.Problem.Dimension));
        Remember();
        if (arrays["midway"] is [var start, var span])
        {
            Advance(start, span);
        }
    }

    /// <summary>
    /// Where a slice may be as long as the interval between outputs, one pair covers two intervals. Its whole error is charged
    /// at once. Returns whether that succeeded.
    /// </summary>
    private bool SpansTwoOutputs(double start, double span) =>
        _stepper is IPairStepper && _settings.Correction && _settings.Pins.Method.Slice is null && span == _run.Times.Every
        && _settings.Slice >= span && start + (2 * span) <= _run.Times.End * (1 + 1e-15) && Try(start, span, 2);

    /// <summary>A corrected run estimates its error from slices of twice the length, so it prefers an even number.</summary>
    private long SlicesIn(double span) => _settings.Correction && _settings.Pins.Method.Slice is null
        ? 2 * Steps.Count(span, 2 * _settings.Slice)
        : Steps.Count(span, _settings.Slice);

    /// <summary>
    /// Takes equal slices towards <paramref name="end"/> until it is reached or the slice changes. Returns the time left.
    /// </summary>
    private double Proceed(double end, double span)
    {
        long all = SlicesIn(span), left = all;
        double slice = span / left, planned = _settings.Slice;
        while (left > 0 && _settings.Slice == planned)
        {
            long slices = _stepper.Stride(slice, left);
            left -= Try(end - (left * slice), slice, slices) ? slices : 0;
        }

        return left == all ? span : left * slice;
    }

    private bool Try(double start, double slice, long slices)
    {
        _run.Reached(start);
        var step = new Step(start, slice, slices, _budget.Allowed(start, slices * slice));
        _controller.Prepare(_stepper, step);
        Errors errors = _stepper.Attempt(step);
        bool stands = _controller.Review(_stepper, step, errors);
        if (stands)
        {
            _stepper.Accept();
            _budget.Spend(errors);
            (_tally.Slices, _tally.LastSlice) = (_tally.Slices + slices, slice);
            _advice.Consider(_stepper, step, errors);
        }
        else
        {
            _tally.Retries++;
            Reconsider(start);
        }

        WatchWork(start, slice);
        return stands;
    }

    private void Reconsider(double time)
    {
        if (_choice.Better(_stepper, _forecast, time) is { } better)
        {
            _budget.Initial += better.Load(_stepper.Freeze(), ShareOfInitialState * _forecast.Tolerance);
            _stepper = better;
        }
    }

    private void WatchWork(double time, double slice)
    {
        double work = Math.Max(_stepper.Bytes, TrivialBytes) / slice;
        if (work > SuspiciousGrowth * _tally.Work)
        {
            if (_tally.Work > 0)
            {
                _advice.StopIfRunaway(_stepper, time);
            }

            _tally.Work = work;
        }
    }

    private void Remember() => _lastOutput = (
        new()
        {
            ["settings"] = _settings.ToArray(),
            ["budget"] = _budget.ToArray(),
            ["controller"] = _controller.ToArray(),
            ["tally"] = [(int)_stepper.Engine, _tally.Slices, _tally.Retries, _tally.LastSlice, _tally.Work],
            ["stepper"] = _stepper.Save(),
        },
        _stepper.Freeze());
}
