using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Fourier;

/// <summary>Split-step Fourier propagation, leg by leg.</summary>
internal sealed class FourierEngine : IEngine
{
    private const int StepsPerLeg = 8;
    private const double RoundingFloor = 1e-14;

    private readonly SplitOperatorMethod _method;
    private readonly RunContext _run;
    private readonly FourierControl _control;
    private FourierState _state;

    public FourierEngine(SplitOperatorMethod method, RunContext run)
    {
        (_method, _run) = (method, run);
        int d = run.Problem.Dimension;
        Require.That(d <= 3, $"A grid takes up to three coordinates, not {d}. Use the tensor-train method.");
        Require.Order(method.Order);
        Require.Step("step", method.Step, run.Times);
        Require.Tolerance(run.Tolerance, RoundingFloor);
        Band[] axes = method.Grid is { } pinned
            ? GridChoice.Pinned(run, pinned)
            : GridChoice.Automatic(run, Math.Max(run.Tolerance!.Value / 100, RoundingFloor));
        int order = method.Order ?? (method.Step is null ? FourierControl.UsualOrder : SplittingScheme.All[^1].Order);
        double step = Math.Min(run.Times.Every, method.Step ?? EdgeWatch.LongestStep(axes, SplittingScheme.OfOrder(order)));
        _state = Begin(new(run, axes), order, step);
        _control = new(method, run, axes, FourierControl.Work(Patch.Size(axes), order, run.Times.End / step));
        WarnOfErrors();
    }

    public Plan Plan => new(
        _method with
        {
            Tolerance = _run.Tolerance,
            Order = _state.Order,
            Step = _run.Times.Every / Steps.Count(_run.Times.Every, _state.Step) / (_method.Step is null ? 2 : 1),
            Grid = _method.Grid ?? [.. _state.Grid.Axes.Zip(_run.Problem.Lengths, Unscale)],
        },
        (long)GridChoice.Bytes(_run, _state.Grid.Size),
        new Dictionary<string, long> { ["grid_points"] = _state.Grid.Size, ["steps"] = _state.Steps });

    public ErrorEstimate Error => _state.Error;

    public void Advance(double start, double span)
    {
        FourierState state = _state;
        long? pinned = _method.Step is { } step ? Steps.Count(span, step) : null;
        for (double left = span; left > 0;)
        {
            SplittingScheme scheme = SplittingScheme.OfOrder(state.Order);
            long count =
                pinned ?? Steps.Count(left, Math.Min(state.Step, 2 * EdgeWatch.LongestStep(state.Grid.Axes, scheme)));
            int steps = (int)Math.Min(count, StepsPerLeg);

            // Taken as a difference, the legs' lengths add up to the span without rounding.
            double rest = left * (count - steps) / count, time = left - rest, now = start + span - left;
            var (after, watch) = state.Advance(time, steps, halve: pinned is null);
            (state, bool accepted) = _control.Judge(new(state, after, watch, now + time, time, time / steps));
            if (accepted)
            {
                (left, pinned) = (rest, pinned - steps);
                _run.Reached(now + time);
            }
        }

        _state = state;
        WarnOfErrors();
    }

    public Observation Observe() => _state.Grid.Observe(_state.Values);

    public void Save(IDictionary<string, double[]> arrays) => _state.Write(arrays);

    public void Restore(IReadOnlyDictionary<string, double[]> arrays)
    {
        _state = FourierState.Read(_run, arrays);
        WarnOfErrors();
    }

    private static Axis Unscale(Band axis, double length) => new Axis(axis.Origin, axis.Position.Max, axis.Points).Scale(length);

    private FourierState Begin(FourierGrid grid, int order, double step)
    {
        var sum = new Patch(grid.Axes);
        double missed = 0, rounding = 0;
        foreach (Patch part in _run.Problem.Initial.Patches(GridObserver.Level))
        {
            // A difference of squared norms shows only large losses; the rim shows the small ones.
            Patch held = part.Project(grid.Axes);
            missed += Math.Sqrt(Math.Max(0, (part.Norm * part.Norm * (1 - 1e-12)) - (held.Norm * held.Norm)));

            // Phases k·x are rounded on the way on to the grid and on the way off it.
            double radians = part.Axes.Sum(axis => Farthest(axis.Position) * Farthest(axis.Momentum));
            rounding += 2 * FourierState.RoundingUnit * part.Norm * radians;
            Blas.Add(1, held.Values, sum.Values);
        }

        Complex[] values = sum.Values.ToArray();
        var watch = new EdgeWatch(grid);
        watch.SeeSpectrum(grid.Spectrum(values));
        double unresolved = watch.Unresolved;
        watch.SeePoints(values);
        missed += _run.SamplingError();
        ErrorEstimate error = new() { Initial = missed, Lost = watch.Wrapped, Reexpansion = unresolved, Rounding = rounding };
        return new(grid, values, values, values, order, step, error) { Unresolved = unresolved };

        static double Farthest(Interval range) => Math.Max(Math.Abs(range.Min), Math.Abs(range.Max));
    }

    private void WarnOfErrors()
    {
        ErrorEstimate error = Error;
        double limit = _run.Tolerance / 2 ?? Math.Max(RunContext.Notable, error.Integrator);
        if (_method.Grid is not null && error.Lost + error.Initial > limit)
        {
            _run.Warn("box", $"The state reaches the grid's edge or lies beyond it. Widen the grid, or leave it automatic.");
        }

        if (_method.Grid is not null && error.Reexpansion + error.Initial > limit)
        {
            _run.Warn("band", $"The grid may be too coarse for the state. Use more points, or leave it automatic.");
        }

        if (_method.Step is not null && error.Integrator > _run.Tolerance)
        {
            _run.Warn("step", $"The step is too long for the tolerance. Shorten it, raise the order, or leave it automatic.");
        }

        if (error.Rounding > _run.Tolerance / 2)
        {
            _run.Warn("rounding", $"Rounding alone takes up most of the tolerance over this many steps. Loosen the tolerance.");
        }
    }
}
