using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Kernel;

/// <summary>
/// The kernel engine. The state is φ = (TA)ⁿψ(0) on one grid, which grows when the state reaches its edge, and a step is a
/// product with a power of the kernel. What is observed is SAφ, as in the paper.
/// </summary>
internal sealed class KernelStepper : IStepper
{
    // What leaks is read only at the ends of a step.
    private const double LeakSafety = 1.5;

    // The part of ‖(1 − SA)φ‖ that is rounding, and the rounding of a phase.
    private const double RoundingPerSlice = 4e-15;
    private const double RoundingPerRadian = 2e-16;

    // On a pinned lattice the grid leaves out only what is below this level. That is checked at first, and then now and again.
    private const double PinnedLevel = 1e-10;
    private const int StepsBetweenChecks = 32;

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly double _energy;
    private readonly double _longestStep;
    private KernelBox _box;
    private Patch _state;
    private Patch _next;
    private CarriedError _error;
    private CarriedError _nextError;
    private KernelSlices? _kernels;
    private KernelStep? _step;
    private GridRoughness[]? _roughness;
    private GridObserver? _observer;
    private Reading? _atStart;
    private Reading? _atEnd;
    private Block? _seen;
    private double _regridding;
    private double _timeLeft;
    private long _steps;

    public KernelStepper(RunContext run, Forecast forecast)
    {
        var (expected, frame) = forecast.Outset;
        (_run, _settings, _energy) = (run, forecast.Settings, forecast.Survey.Energy);
        (_box, _longestStep) = (KernelBox.Around(expected, frame, PinnedSlice), KernelBox.LongestStep(expected, frame));
    }

    public TstgEngine Engine => TstgEngine.Kernel;

    public Errors Shares { get; } =
        Errors.From(roughness: 0.03, edge: 0.05, thawed: 0.85, integrator: 0.04, lattice: 0.01, dropped: 0.01);

    public PhaseBox Box => _box.Box;

    public long Bytes => (long)_box.Bytes;

    /// <summary>Within one slice nothing may cross the grid's margin.</summary>
    public double LongestSlice => _longestStep / 4;

    public Dictionary<string, long> Sizes =>
        new()
        {
            ["gaussians"] = _kernels?.Gaussians ?? (long)(Box.Cells / _settings.Frame.Weight),
            ["grid_points"] = (long)_box.Points,
        };

    private Band[] Grid => _box.Grid;

    private double PinnedSlice => Math.Min(_settings.Pins.Method.Slice ?? 0, _run.Times.Every);

    public IReadOnlyList<Patch> Freeze() => [_state];

    public double Load(IReadOnlyList<Patch> state, double allowed)
    {
        _state = new(Grid);
        double lost = 0;
        foreach (Patch patch in state)
        {
            Patch part = patch.Project(Grid);
            Blas.Add(1, part.Values, _state.Values);
            lost += Math.Sqrt(patch.Cell) * Blas.Distance(part.Project(patch.Axes).Values, patch.Values);
        }

        (_next, _atStart, _seen) = (_state, null, null);
        _error = _error with { Vector = _error.Charged > 0 ? _error.Vector.Project(Grid) : new(Grid) };
        return lost;
    }

    public long Stride(double slice, long left)
    {
        long most = 2 * (long)Math.Clamp(_longestStep / (2 * slice), 1, 1e17), steps = (left + most - 1) / most;

        // Equal steps share one power of the kernel, so a divisor is worth a few more steps.
        for (long count = steps; count <= 2 * steps && count < steps + 64; count++)
        {
            if (left % (count * (count == 1 || !_settings.Correction ? 1 : 2)) == 0)
            {
                return left / count;
            }
        }

        return Math.Min(left, most);
    }

    public Errors Attempt(Step step)
    {
        _timeLeft = _run.Times.End - step.Start;
        bool watch = _settings.Frame.IsBounded && (_steps < StepsBetweenChecks || _steps % StepsBetweenChecks == 0);
        do
        {
            Prepare(step.Slice);
            (Block advanced, _nextError) = _step!.Advance(_state.Values, _error, step.Slices);
            _next = new(Grid, advanced);
        }
        while (watch && (_box.Grow(_next, PinnedLevel, _timeLeft) ?? _box.Grow(_state, PinnedLevel, _timeLeft)) is { } grown
            && Move(grown));

        Reading start = _atStart ??= Read(_state), end = _atEnd = Read(_next);
        double leak = Math.Max(start.Leak, end.Leak), rounding = Math.Min(leak, RoundingPerSlice);
        double aliasing = Math.Min(leak - rounding, _settings.Frame.Aliasing);
        double phases = RoundingPerRadian * (_energy * step.Slice);
        Errors errors = default;
        errors.Add(Cause.Thawed, _nextError.Charged - _error.Charged);
        errors.Add(Cause.Thawed, step.Slices * Math.Max(start.Defect, end.Defect));
        errors.Add(
            Cause.Integrator, step.Slices * Math.Max(0, Math.Max(start.Integrator, end.Integrator) - phases - RoundingPerSlice));
        errors.Add(Cause.Roughness, step.Length * Math.Max(start.Roughness, end.Roughness));
        errors.Add(Cause.Edge, LeakSafety * step.Slices * (leak - rounding - aliasing));
        errors.Add(Cause.Lattice, step.Slices * aliasing);
        errors.Add(Cause.Rounding, step.Slices * (rounding + phases));
        errors.Add(Cause.Dropped, _regridding);
        return errors;
    }

    public void Accept() =>
        (_state, _error, _atStart, _seen, _regridding, _steps) = (_next, _nextError, _atEnd, _atEnd!.Sum, 0, _steps + 1);

    /// <summary>What leaks, (1 − SA)φ, lies at the faces that must move, or else where Gaussians run wild.</summary>
    public Enlargement Enlarge()
    {
        const double ShareOfLeak = 0.1;
        var (state, reading) = _atStart!.Leak > _atEnd!.Leak ? (_state, _atStart) : (_next, _atEnd);
        var leak = new Patch(Grid, state.Values.Copy());
        Blas.Add(-1, reading.Sum, leak.Values);
        return _box.Grow(leak, ShareOfLeak * reading.Leak, _timeLeft) is { } grown && Move(grown) ? Enlargement.Done
            : _step!.LosesWild ? Enlargement.NeedsShorterSlice : Enlargement.Impossible;
    }

    public Rough Roughness(int axis, double refinement)
    {
        var table = new GridRoughness(_run.Problem.Potential, Grid, axis, refinement);
        return new[] { table.Locate(_state), table.Locate(_next) }.MaxBy(rough => rough.Rate);
    }

    public bool Refine(IReadOnlyList<double> factors)
    {
        Interval[] momenta = [.. Box.Momentum.Select((range, j) => Interval.Around(range.Centre, factors[j] * range.Length / 2))];
        return Move(new(Box with { Momentum = momenta }, _settings.Frame, PinnedSlice));
    }

    public Observation Observe()
    {
        if (_seen is null && _settings.Frame.IsBounded)
        {
            Prepare(_run.Times.Every / Steps.Count(_run.Times.Every, _settings.Slice));
            _seen = Read(_state).Sum;
        }

        return (_observer ??= new(_run.Problem, Grid)).Observe(_seen ?? _state.Values);
    }

    public double[] Save() =>
    [
        _steps, _error.Charged, .. Box.Position.Concat(Box.Momentum).SelectMany(range => new[] { range.Min, range.Max }),
        .. _error.Vector.Values.Re, .. _error.Vector.Values.Im, .. _seen?.Re ?? [], .. _seen?.Im ?? [],
    ];

    public void Restore(double[] saved, IReadOnlyList<Patch> state)
    {
        int d = Grid.Length, size = state[0].Values.Rows;
        Interval[] ranges = [.. saved[2..(2 + (4 * d))].Chunk(2).Select(ends => new Interval(ends[0], ends[1]))];
        Block[] vectors = [.. saved[(2 + (4 * d))..].Chunk(2 * size).Select(
            parts => new Block(parts[..size], parts[size..(2 * size)], 0, size, 1, 1))];
        (_steps, _box, _state) = ((long)saved[0], new(new(ranges[..d], ranges[d..]), _settings.Frame, PinnedSlice), state[0]);
        (_error, _seen) = (new(new(_state.Axes, vectors[0]), saved[1]), vectors.Length > 1 ? vectors[1] : null);

        // A later end can lengthen a pinned slice that the old end cut short, and with it the grid's margin.
        _regridding = Grid.SequenceEqual(_state.Axes) ? 0 : Load(state, 0);
    }

    /// <summary>Where the engine is not pinned, the adaptive one takes over from a box that has become too large.</summary>
    private bool Move(KernelBox box)
    {
        if (box.Bytes > _run.MemoryLimit && _settings.Pins.Method.Engine is not null)
        {
            return false;
        }

        (_box, _kernels, _step, _roughness, _observer) = (box, null, null, null, null);
        _regridding += Load([_state], 0);
        return true;
    }

    private void Prepare(double slice)
    {
        if (!ReferenceEquals(_kernels?.Motion, _settings.Motion))
        {
            if (Bytes > _run.MemoryLimit)
            {
                throw new CannotContinueException(
                    $"The kernel now needs {Bytes / 1e6:F0} MB, more than the memory allows. "
                    + $"Use the adaptive engine or allow more memory.");
            }

            (_kernels, _step) = (new(Grid, Box, _settings.Frame, _settings.Motion, _settings.Correction, _run.Workers), null);
            _roughness ??= [.. Grid.Select((_, j) => new GridRoughness(_run.Problem.Potential, Grid, j, 1))];
        }

        if (_step is null || _step.Slice != slice || _step.Substep != _settings.SubstepIn(slice))
        {
            (_step, _atStart) = (null, null);
            _step = new(_run, _kernels!, _settings, slice);
        }
    }

    private Reading Read(Patch state)
    {
        double scale = Math.Sqrt(state.Cell), roughness = 0;
        var (sum, defect, integrator) = _step!.Probe(state.Values);
        foreach (GridRoughness axis in _roughness!)
        {
            roughness += axis.Under(state).Rate;
        }

        return new(sum, scale * Blas.Distance(sum, state.Values), scale * defect, scale * integrator, roughness);
    }

    /// <summary>SAφ, and the errors that φ meets: per slice, except the roughness, which is per unit time.</summary>
    private sealed record Reading(Block Sum, double Leak, double Defect, double Integrator, double Roughness);
}
