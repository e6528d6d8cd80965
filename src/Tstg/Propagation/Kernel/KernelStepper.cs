using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Kernel;

/// <summary>
/// The kernel engine. The state is φ = (TA)ⁿψ(0) on one grid, which grows when the state reaches its edge, and a step is a
/// product with a power of the kernel. What is observed is SAφ, as in the paper.
/// </summary>
internal sealed class KernelStepper : IStepper
{
    // A step's errors are read at its two ends, so the fastest Gaussians may move only this many widths in it.
    private const double WidthsPerStep = 8;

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
    private Band[] _grid;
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
    private long _steps;

    public KernelStepper(RunContext run, Settings settings, PhaseBox expected, double energy)
    {
        PhaseBox box = KernelBox.Around(expected, settings.Frame);
        _longestStep = LongestStep(expected, settings);
        (_run, _settings, _energy, Box, _grid) = (run, settings, energy, box, KernelBox.Grid(box));
    }

    public TstgEngine Engine => TstgEngine.Kernel;

    public Errors Shares { get; } = Errors.From(roughness: 0.03, edge: 0.05, thawed: 0.85, integrator: 0.04, lattice: 0.003, dropped: 0.01);

    public PhaseBox Box { get; private set; }

    public long Bytes => (long)KernelBox.Bytes(Box, _settings.Frame);

    public Dictionary<string, long> Sizes =>
        new() { ["gaussians"] = _kernels?.Gaussians ?? (long)(Box.Cells / _settings.Frame.Weight), ["grid_points"] = Patch.Size(_grid) };

    /// <summary>The longest step in a box.</summary>
    public static double LongestStep(PhaseBox box, Settings settings)
    {
        double speed = 0;
        for (int j = 0; j < box.Momentum.Count; j++)
        {
            speed = Math.Max(speed, Math.Max(-box.Momentum[j].Min, box.Momentum[j].Max) * Math.Sqrt(settings.Frame.Axes[j].Width));
        }

        return WidthsPerStep / speed;
    }

    public IReadOnlyList<Patch> Freeze() => [_state];

    public double Load(IReadOnlyList<Patch> state, double allowed)
    {
        _state = new(_grid);
        double lost = 0;
        foreach (Patch patch in state)
        {
            Patch part = patch.Project(_grid);
            Blas.Add(1, part.Values, _state.Values);
            lost += Math.Sqrt(patch.Cell) * Blas.Distance(part.Project(patch.Axes).Values, patch.Values);
        }

        (_next, _atStart, _seen) = (_state, null, null);
        _error = _error with { Vector = _error.Charged > 0 ? _error.Vector.Project(_grid) : new(_grid) };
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
        bool watch = _settings.Frame.IsBounded && (_steps < StepsBetweenChecks || _steps % StepsBetweenChecks == 0);
        do
        {
            Prepare(step.Slice);
            (Block advanced, _nextError) = _step!.Advance(_state.Values, _error, step.Slices);
            _next = new(_grid, advanced);
        }
        while (watch && Grow(PinnedLevel));

        Reading start = _atStart ??= Read(_state), end = _atEnd = Read(_next);
        double leak = Math.Max(start.Leak, end.Leak), rounding = Math.Min(leak, RoundingPerSlice);
        double aliasing = Math.Min(leak - rounding, _settings.Frame.Aliasing), slices = step.Slices + (_steps == 0 ? 1 : 0);
        double phases = RoundingPerRadian * (_energy * step.Slice);
        Errors errors = default;
        errors.Add(Cause.Thawed, _nextError.Charged - _error.Charged);
        errors.Add(Cause.Thawed, step.Slices * Math.Max(start.Defect, end.Defect));
        errors.Add(Cause.Integrator, step.Slices * Math.Max(0, Math.Max(start.Integrator, end.Integrator) - phases - RoundingPerSlice));
        errors.Add(Cause.Roughness, step.Length * Math.Max(start.Roughness, end.Roughness));
        errors.Add(Cause.Edge, slices * (leak - rounding - aliasing));
        errors.Add(Cause.Lattice, slices * aliasing);
        errors.Add(Cause.Rounding, slices * (rounding + phases));
        errors.Add(Cause.Dropped, _regridding);
        return errors;
    }

    public void Accept() =>
        (_state, _error, _atStart, _seen, _regridding, _steps) = (_next, _nextError, _atEnd, _atEnd!.Sum, 0, _steps + 1);

    public Enlargement Enlarge() => Grow(Math.Max(0.3 * Math.Max(_atStart!.Leak, _atEnd!.Leak), 1e-15)) ? Enlargement.Done
        : _step!.LosesWild ? Enlargement.NeedsShorterSlice : Enlargement.Impossible;

    public Rough Roughness(int axis, double refinement)
    {
        var table = new GridRoughness(_run.Problem.Potential, _grid, axis, refinement);
        return new[] { table.Locate(_state), table.Locate(_next) }.MaxBy(rough => rough.Rate);
    }

    public bool Narrowed(IReadOnlyList<double> factors)
    {
        PhaseBox finer = Box with { Momentum = [.. Box.Momentum.Select((range, j) => Interval.Around(range.Centre, Math.Sqrt(factors[j]) * range.Length / 2))] };
        bool fits = Fits(finer);
        if (fits)
        {
            Move(finer);
        }

        return fits;
    }

    public Observation Observe() => (_observer ??= new(_run.Problem, _grid)).Observe(_seen ?? _state.Values);

    public double[] Save() =>
    [
        _steps, _error.Charged, .. Box.Position.Concat(Box.Momentum).SelectMany(range => new[] { range.Min, range.Max }),
        .. _error.Vector.Values.Re, .. _error.Vector.Values.Im, .. _seen?.Re ?? [], .. _seen?.Im ?? [],
    ];

    public void Restore(double[] saved, IReadOnlyList<Patch> state)
    {
        int d = _grid.Length, size = state[0].Values.Rows;
        Interval[] ranges = [.. saved[2..(2 + (4 * d))].Chunk(2).Select(ends => new Interval(ends[0], ends[1]))];
        Block[] vectors = [.. saved[(2 + (4 * d))..].Chunk(2 * size).Select(parts => new Block(parts[..size], parts[size..(2 * size)], 0, size, 1, 1))];
        (_steps, Box, _grid, _state) = ((long)saved[0], new(ranges[..d], ranges[d..]), state[0].Axes, state[0]);
        (_error, _seen) = (new(new(_grid, vectors[0]), saved[1]), vectors.Length > 1 ? vectors[1] : null);
    }

    private bool Grow(double level)
    {
        PhaseBox? grown = KernelBox.Grow(Box, _next, _settings.Frame, level) ?? KernelBox.Grow(Box, _state, _settings.Frame, level);
        bool fits = grown is not null && Fits(grown);
        if (fits)
        {
            Move(grown!);
        }

        return fits;
    }

    /// <summary>Where the engine is not pinned, the adaptive one takes over from a box that has become too large.</summary>
    private bool Fits(PhaseBox box) => KernelBox.Bytes(box, _settings.Frame) < _run.MemoryLimit || _settings.Pins.Method.Engine is null;

    private void Move(PhaseBox box)
    {
        (Box, _grid, _kernels, _step, _roughness, _observer) = (box, KernelBox.Grid(box), null, null, null, null);
        _regridding += Load([_state], 0);
    }

    private void Prepare(double slice)
    {
        if (!ReferenceEquals(_kernels?.Motion, _settings.Motion))
        {
            if (Bytes > _run.MemoryLimit)
            {
                throw new CannotContinueException(
                    $"The kernel now needs {Bytes / 1e6:F0} MB, more than the memory allows. Use the adaptive engine or allow more memory.");
            }

            (_kernels, _step) = (new(_grid, _settings.Frame, _settings.Motion, _settings.Correction, KernelSlices.Strict, _run.Workers), null);
            _roughness ??= [.. _grid.Select((_, j) => new GridRoughness(_run.Problem.Potential, _grid, j, 1))];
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
