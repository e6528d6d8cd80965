using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// The kernel engine. The state is φ = (TA)ⁿψ(0) on one grid, which grows when the state reaches its edge, and a stride is a
/// product with a power of the kernel. What is observed is SAφ, as in the paper.
/// </summary>
internal sealed class KernelStepper : SlicedStepper
{
    // What leaks is read only at the ends of a stride.
    private const double LeakSafety = 1.5;

    // On a pinned lattice the grid leaves out only what is below this level. That is checked at first, and then now and again.
    private const double PinnedLevel = 1e-10;
    private const int StridesBetweenChecks = 32;

    // The widths of momentum by which the box reaches beyond the state's body, and by which it must reach beyond narrower
    // Gaussians.
    private const double TailWidths = 4;
    private const double RoomWidths = 7;

    private readonly double _energy;
    private readonly double _pinnedStride;
    private KernelBox _box;
    private Patch _state;
    private Patch _next;
    private CarriedError _error;
    private CarriedError _nextError;
    private KernelSlices? _kernels;
    private KernelStride? _stride;
    private GridObserver? _observer;
    private Reading? _atStart;
    private Reading? _atEnd;
    private Sampling[] _sampling = [];
    private Block? _sum;
    private long _strides;

    public KernelStepper(RunContext run, Forecast forecast, IEngineChoice choice)
        : base(run, forecast, choice)
    {
        var (expected, lattice) = forecast.Outset;
        (_box, _energy) = (KernelBox.Around(expected, lattice, PinnedSlice), forecast.Swarm.Energy);
        _pinnedStride = KernelBox.LongestStride(expected, lattice);
    }

    public override TstgEngine Engine => TstgEngine.Kernel;

    public override Errors Shares { get; } =
        Errors.Shares(roughness: 0.03, edge: 0.05, aliasing: 0.01, integrator: 0.04, thawed: 0.85, dropped: 0.01);

    /// <summary>
    /// A kernel is costly to rebuild and cheap to repeat, so it aims low and may go far down. Within one slice nothing may cross
    /// the grid's margin.
    /// </summary>
    public override StepLimits Limits =>
        new(SliceOrder, Aim: 0.3, LeastFactor: 0.03, Shortest: 1e-7 / Settings.Frequency, Longest: LongestStride / 4);

    public override bool TabulatesStep => true;

    public override PhaseBox Box => _box.Box;

    public override long Bytes => (long)_box.Bytes;

    protected override Dictionary<string, long> Sizes => new()
    {
        ["gaussians"] = _kernels?.Gaussians ?? (long)(Box.Cells / Settings.Lattice.Weight),
        ["grid_points"] = (long)_box.Points,
    };

    /// <summary>Short slices cost a kernel only their logarithm.</summary>
    protected override double MostRefinement => Grid.Length == 1 ? 4 * base.MostRefinement : base.MostRefinement;

    protected override (IDensity Density, Sampling[] Sampling) LastLook =>
        (new GridDensity(Grid, i => Math.Max(_state.Probability(i), _next.Probability(i))), _sampling);

    private Band[] Grid => _box.Grid;

    private double TimeLeft => Run.Times.End - Run.Time;

    private double PinnedSlice => Math.Min(Settings.Pins.Method.Slice ?? 0, Run.Times.Every);

    // The box of a pinned lattice says nothing about the state's speed.
    private double LongestStride => Settings.Lattice.IsBounded ? _pinnedStride : _box.Stride;

    public override IReadOnlyList<Patch> Freeze() => [_state];

    public override void Load(IReadOnlyList<Patch> state)
    {
        _state = new(Grid);
        foreach (Patch patch in state)
        {
            Patch part = patch.Project(Grid);
            Blas.Add(1, part.Values, _state.Values);
            Run.Budget.Initial += Math.Sqrt(patch.Cell) * Blas.Distance(part.Project(patch.Axes).Values, patch.Values);
        }

        (_next, _atStart, _sum) = (_state, null, null);
        _error = _error with { Vector = _error.Charged > 0 ? _error.Vector.Project(Grid) : new(Grid) };
    }

    public override long StrideOf(double step, long left)
    {
        // Equal strides share one power of the kernel, so a divisor is worth looking for among a few more of them.
        const int MostTried = 64;
        long most = 2 * (long)Math.Clamp(LongestStride / (2 * step), 1, 1e17), least = (left + most - 1) / most;
        for (long count = least; count <= 2 * least && count < least + MostTried; count++)
        {
            if (left % (count * (count == 1 || !Settings.Correction ? 1 : 2)) == 0)
            {
                return left / count;
            }
        }

        return Math.Min(left, most);
    }

    public override void Accept(Stride stride, in Errors errors) =>
        (_state, _error, _atStart, _sum, _strides) = (_next, _nextError, _atEnd, _atEnd!.Sum, _strides + 1);

    /// <summary>
    /// A leak is estimated far less sharply than the slices' error. So in a run that is over in a moment anyway, the kernel grows
    /// as soon as the leak leads, even though the tolerance would bear it.
    /// </summary>
    public override bool WouldRatherCure(Cause cause, Stride stride, in Errors errors)
    {
        const double SmallBytes = 3e7, FewStrides = 300, Slight = 1e-3;
        Budget budget = Run.Budget;
        return cause == Cause.Edge && !Settings.Lattice.IsBounded && !budget.HasGivenUp(Cause.Roughness) && !Rule.IsPinned
            && errors.Of(cause) > errors.Of(Cause.Thawed) + errors.Of(Cause.Rounding) + (Slight * stride.Allowed)
            && budget.Spent.Of(cause) + errors.Of(cause) > budget.Spent.Of(Cause.Thawed) / 2
            && Bytes < SmallBytes && Run.Times.End < FewStrides * stride.Length;
    }

    public override Stepper Reconsider() => Choice.CheaperThanKernel(Box) is { } next ? HandOver(next) : this;

    public override IMeasurable Observe()
    {
        if (_sum is null && Settings.Lattice.IsBounded)
        {
            Prepare(Run.Times.Every / Steps.Count(Run.Times.Every, Rule.Length));
            _sum = Read(_state).Sum;
        }

        return (_observer ??= new(Run.Problem, Grid)).Observe(_sum ?? _state.Values);
    }

    public override void Save(Fields fields)
    {
        base.Save(fields);
        (fields["kernel"], fields["strides"], fields["error.charged"]) = (1, _strides, _error.Charged);
        var (box, error, sum) = (Box, _error.Vector.Values, _sum);
        fields.Defer(() =>
        {
            fields.Put("box.position", box.Position);
            fields.Put("box.momentum", box.Momentum);
            fields.Put("error", error);
            if (sum is { } values)
            {
                fields.Put("sum", values);
            }
        });
    }

    protected override void Restore(Fields fields, Patch[] state)
    {
        int size = state[0].Values.Rows;
        _box = new(new(fields.Ranges("box.position"), fields.Ranges("box.momentum")), Settings.Lattice, PinnedSlice);
        (_strides, _state, _sum) = ((long)fields["strides"], state[0], fields.Has("sum.re") ? fields.Block("sum", size) : null);
        _error = new(new(_state.Axes, fields.Block("error", size)), fields["error.charged"]);

        // A later end can lengthen a pinned slice that the old end cut short, and with it the grid's margin.
        if (!Grid.SequenceEqual(_state.Axes))
        {
            Load(state);
        }
    }

    protected override Errors Apply(Stride stride)
    {
        bool watch = Settings.Lattice.IsBounded && (_strides < StridesBetweenChecks || _strides % StridesBetweenChecks == 0);
        do
        {
            Prepare(stride.Step);
            (Block advanced, _nextError) = _stride!.Advance(_state.Values, _error, stride.Steps);
            _next = new(Grid, advanced);
        }
        while (watch && (_box.Grow(_next, PinnedLevel, TimeLeft) ?? _box.Grow(_state, PinnedLevel, TimeLeft)) is { } grown
            && Move(grown));

        Reading start = _atStart ??= Read(_state), end = _atEnd = Read(_next);
        double leak = Math.Max(start.Leak, end.Leak), rounding = Math.Min(leak, Rounding.PerSlice);
        double aliasing = Math.Min(leak - rounding, Settings.Lattice.Aliasing), phases =
            Rounding.PerRadian * _energy * stride.Step;
        double integrator = Math.Max(0, Math.Max(start.Integrator, end.Integrator) - phases - Rounding.PerSlice);
        _sampling = [.. Grid.Select((_, j) => SamplingAlong(j, stride))];

        Errors errors = default;
        errors.Add(Run.Survey.Rates(LastLook.Density, _sampling), stride.Length);
        errors.Add(Cause.Thawed, _nextError.Charged - _error.Charged + (stride.Steps * Math.Max(start.Defect, end.Defect)));
        errors.Add(Cause.Integrator, stride.Steps * integrator);
        errors.Add(Cause.Edge, LeakSafety * stride.Steps * (leak - rounding - aliasing));
        errors.Add(Cause.Aliasing, stride.Steps * aliasing);
        errors.Add(Cause.Rounding, stride.Steps * (rounding + phases));
        return errors;
    }

    /// <summary>On a line a dense lattice costs a kernel little, and keeps the loosest part of the estimate out of it.</summary>
    protected override double RedundancyFor(double aliasing) =>
        base.RedundancyFor(Grid.Length == 1 ? Math.Min(aliasing, 1e-11) : aliasing);

    /// <summary>What leaks, (1 − SA)φ, lies at the faces that must move, or else where Gaussians diverge.</summary>
    protected override Remedy Enlarge()
    {
        const double ShareOfLeak = 0.1;
        var (state, reading) = _atStart!.Leak > _atEnd!.Leak ? (_state, _atStart) : (_next, _atEnd);
        var leak = new Patch(Grid, state.Values.Copy());
        Blas.Add(-1, reading.Sum, leak.Values);
        return _box.Grow(leak, ShareOfLeak * reading.Leak, TimeLeft) is { } grown && Move(grown) ? Remedy.Refined
            : _stride!.Diverges ? Remedy.ShorterStep
            : Remedy.Exhausted;
    }

    /// <summary>Narrower Gaussians need room for their momenta. With pinned widths the grid is refined on its own.</summary>
    protected override bool Regrid(double[] factors, bool widthsFollowed)
    {
        Interval[] momenta = [.. Box.Momentum.Select((range, j) => range.Widen(widthsFollowed
            ? RoomWidths * Math.Sqrt(Settings.Lattice.Axes[j].Width) * (1 - (1 / factors[j]))
            : (factors[j] - 1) * Grid[j].Momentum.Length / 2))];
        return Move(new(Box with { Momentum = momenta }, Settings.Lattice, PinnedSlice));
    }

    private Sampling SamplingAlong(int axis, Stride stride)
    {
        double width = Settings.Lattice.Axes[axis].Width, band = Grid[axis].Momentum.Length / 2;
        Sampling own = GaussianSampling.Of(
            width, Run.Goal, Grid[axis].Spacing, Box.Momentum[axis].Magnitude - (TailWidths * Math.Sqrt(width)));

        // The state is looked at from both ends of a stride, which is short enough for that unless a pinned slice is not.
        return own with
        {
            WaveNumber = Settings.Pins.FixesWidths ? Math.Max(own.WaveNumber, band) : own.WaveNumber,
            Resonant = Math.Max(own.Resonant, Settings.Pins.FixesWidths ? band : Grid[axis].Momentum.Magnitude - own.Speed),
            Horizon = Math.Max(stride.Step / 2, Math.Min(stride.Length / 2, own.Foresight / own.Speed)),
            Gap = stride.Step / 2,
        };
    }

    /// <summary>Where the engine is not pinned, the adaptive one takes over from a box that has become too large.</summary>
    private bool Move(KernelBox box)
    {
        if (box.Bytes > Run.MemoryLimit && Settings.Pins.Method.Engine is not null)
        {
            return false;
        }

        (_box, _kernels, _stride, _observer) = (box, null, null, null);
        ShortenSliceTo(Limits.Longest);
        Load([_state]);
        return true;
    }

    private void Prepare(double slice)
    {
        if (!ReferenceEquals(_kernels?.Motion, Settings.Motion))
        {
            if (Bytes > Run.MemoryLimit)
            {
                throw new CannotContinueException(
                    $"The kernel now needs {Bytes / 1e6:F0} MB, more than the memory allows. "
                    + $"Use the adaptive engine or allow more memory.");
            }

            (_kernels, _stride) = (new(Grid, Box, Settings.Lattice, Settings.Motion, Settings.Correction, Run.Workers), null);
        }

        if (_stride is null || _stride.Slice != slice || _stride.Substep != Settings.SubstepIn(slice))
        {
            // The old matrices go first, so that both sets are never held at once.
            (_stride, _atStart) = (null, null);
            _stride = new(Run, _kernels!, Settings, slice);
        }
    }

    private Reading Read(Patch state)
    {
        double scale = Math.Sqrt(state.Cell);
        var (sum, defect, integrator) = _stride!.Probe(state.Values);
        return new(sum, scale * Blas.Distance(sum, state.Values), scale * defect, scale * integrator);
    }

    /// <summary>SAφ, and the errors that φ meets in one slice.</summary>
    private sealed record Reading(Block Sum, double Leak, double Defect, double Integrator);
}
