using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// The kernel engine. The state is φ = (TA)ⁿψ(0) on one grid, which grows when the state reaches its edge, and a stride is a
/// product with a power of the kernel. What is observed is SAφ, as in the paper.
/// </summary>
internal sealed class KernelStepper : SlicedStepper
{
    // On a pinned lattice the grid leaves out only what is below this level. That is checked at first, and then now and again.
    private const double PinnedLevel = 1e-10;
    private const int StridesBetweenChecks = 32;

    // The widths of momentum by which the box reaches beyond the state's body, and by which it must reach beyond narrower
    // Gaussians.
    private const double TailWidths = 4;
    private const double RoomWidths = 7;

    private readonly double _energy;
    private readonly double _pinnedStride;
    private readonly IReadOnlyList<Patch> _initial;
    private readonly FreeLine? _line;
    private KernelBox _box;
    private ComparedRuns _runs = null!;
    private ComparedRuns _next = null!;
    private KernelSlices? _kernels;
    private KernelStride? _stride;
    private GridObserver? _observer;
    private Reading? _atStart;
    private Reading? _atEnd;
    private Sampling[] _sampling = [];
    private Block? _sum;
    private long _strides;
    private LineLeak _leak;
    private LineLeak _nextLeak;
    private (bool AtEnds, double Dressing)? _blame;
    private bool _isNewlyRefined;
    private Func<int, double>? _evident;

    public KernelStepper(RunContext run, Forecast forecast, IEngineChoice choice)
        : base(run, forecast, choice)
    {
        var (expected, lattice) = forecast.Outset;
        (_box, _energy) = (KernelBox.Around(expected, lattice, PinnedSlice), forecast.Swarm.Energy);
        (_pinnedStride, _initial) = (KernelBox.LongestStride(expected, lattice), forecast.Initial);
        _line = FreeLine.Of(run, Settings);
    }

    public override TstgEngine Engine => TstgEngine.Kernel;

    public override Errors Shares { get; } =
        Errors.Shares(roughness: 0.03, edge: 0.05, aliasing: 0.01, integrator: 0.04, thawed: 0.85, dropped: 0.01);

    /// <summary>
    /// A kernel is costly to rebuild and cheap to repeat, so it aims low and may go far down. Within one slice nothing may cross
    /// the grid's margin.
    /// </summary>
    public override StepLimits Limits =>
        new(SliceOrder, Aim: 0.3, LeastFactor: 0.03, Shortest: 1e-7 / Settings.Frequency, Longest: BoxStride / 3);

    public override bool TabulatesStep => true;

    public override PhaseBox Box => _box.Box;

    public override long Bytes => (long)_box.Bytes;

    protected override Dictionary<string, long> Sizes => new()
    {
        ["gaussians"] = _kernels?.Gaussians ?? (long)(Box.Cells / Settings.Lattice.Weight),
        ["grid_points"] = (long)_box.Points,
    };

    protected override (IDensity Density, Sampling[] Sampling) LastLook =>
        (new GridDensity(Grid, i => Math.Max(State.Probability(i), _next.Result.Probability(i)), _evident), _sampling);

    private Band[] Grid => _box.Grid;

    private Patch State => _runs.Result;

    private double TimeLeft => Run.Times.End - Run.Time;

    private double PinnedSlice => Math.Min(Settings.Pins.Method.Slice ?? 0, Run.Times.Every);

    // The box of a pinned lattice says nothing about the state's speed.
    private double BoxStride => Settings.Lattice.IsBounded ? _pinnedStride : _box.Stride;

    private double LongestStride => _line?.LongestStride(_box, Settings.Frequency) ?? BoxStride;

    private double Fastest => _line?.Fastest(Grid) ?? double.PositiveInfinity;

    public override double SecondsFor(double time)
    {
        double stride = Math.Min(Run.Times.Every, LongestStride);
        bool isBuilt =
            _stride?.Slice == Run.Times.Every / StepsIn(Run.Times.Every) && ReferenceEquals(_kernels?.Motion, Settings.Motion);

        // A kernel that has had to be built again will have to be so about as often once more.
        const int MostAgain = 3;
        double builds = isBuilt ? 0 : 1 + (Math.Min(Run.Tally.Retries, MostAgain) * time / Run.Times.End);
        return (builds * _box.SecondsToBuild(stride / Rule.Length)) + (time / stride * _box.SecondsPerStride());
    }

    public override IReadOnlyList<Patch> Freeze() => [State];

    public override void Load(IReadOnlyList<Patch> state)
    {
        Run.Budget.Initial += state.Sum(LossOf);
        Patch sum = Patch.Sum(state, Grid);
        _runs = _next = new(sum, sum.Values);
    }

    public override long StrideOf(double step, long left)
    {
        // Equal strides share one power of the kernel, so a divisor is worth looking for among a few more of them.
        const int MostTried = 64;
        long most = (long)Math.Clamp(LongestStride / step, 1, 1e17), least = (left + most - 1) / most;
        for (long count = least; count <= 2 * least && count < least + MostTried; count++)
        {
            if (left % count == 0)
            {
                return left / count;
            }
        }

        return Math.Min(left, most);
    }

    public override void Accept(Stride stride, in Errors errors)
    {
        _isNewlyRefined = false;
        Run.Budget.Spend(Cause.Edge, _nextLeak.Total - _leak.Total);
        (_runs, _atStart, _sum, _strides, _leak) = (_next, _atEnd, _line is null ? _atEnd!.Sum : null, _strides + 1, _nextLeak);
    }

    /// <summary>
    /// A leak is estimated far less sharply than the slices' error. So in a run that is over in a moment anyway, the kernel grows
    /// as soon as the leak would come to lead the estimate, even though the tolerance would bear it.
    /// </summary>
    public override bool WouldRatherCure(Cause cause, Stride stride, in Errors errors)
    {
        const double SmallBytes = 3e7, FewStrides = 300, Slight = 1e-5;
        double sharp = _next.Charged + Run.Budget.Spent.Of(Cause.Rounding) + errors.Of(Cause.Rounding);
        double leaked = errors.Of(cause) + _nextLeak.Total - _leak.Total;
        return cause == Cause.Edge && !Settings.Lattice.IsBounded && !Run.Budget.HasGivenUp(Cause.Roughness) && !Rule.IsPinned
            && leaked > Math.Max(sharp * stride.Length / TimeLeft, Slight * stride.Allowed)
            && Bytes < SmallBytes && Run.Times.End < FewStrides * stride.Length;
    }

    public override Stepper Reconsider()
    {
        _isNewlyRefined = true;
        return Choice.CheaperThanKernel(Box) is { } next ? HandOver(next) : this;
    }

    public override IMeasurable Observe()
    {
        if (_sum is null && Settings.Lattice.IsBounded)
        {
            Prepare(Run.Times.Every / Steps.Count(Run.Times.Every, Rule.Length));
            _sum = Read(State).Sum;
        }

        return (_observer ??= new(Run.Problem, Grid)).Observe(_sum ?? State.Values, Run.Budget.Used);
    }

    public override void Save(Fields fields)
    {
        base.Save(fields);
        (fields["kernel"], fields["strides"]) = (1, _strides);
        _leak.Write(fields);
        var (box, runs, sum) = (Box, _runs, _sum);
        fields.Defer(() =>
        {
            fields.Put("box.position", box.Position);
            fields.Put("box.momentum", box.Momentum);
            runs.Write(fields);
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
        (_strides, _sum) = ((long)fields["strides"], fields.Has("sum.re") ? fields.Block("sum", size) : null);
        _runs = _next = ComparedRuns.Read(fields, state[0]);
        _leak = LineLeak.Read(fields);

        // A later end can lengthen a pinned slice that the old end cut short, and with it the grid's margin.
        if (!Grid.SequenceEqual(State.Axes))
        {
            Move(_box);
        }
    }

    protected override Errors Apply(Stride stride)
    {
        bool watch = Settings.Lattice.IsBounded && (_strides < StridesBetweenChecks || _strides % StridesBetweenChecks == 0);
        do
        {
            KernelStride? before = _stride;
            Prepare(stride.Step);
            _runs = _stride != before && _line is not null ? Redone(stride) : _runs;
            _next = _stride!.Advance(_runs, stride.Steps);
        }
        while (watch && (_box.Grow(_next.Result, PinnedLevel, TimeLeft) ?? _box.Grow(State, PinnedLevel, TimeLeft)) is { } grown
            && Move(grown));

        // The leak is read only at the ends of a stride. Adding up its norm slice by slice overrates it by more than that misses.
        Reading start = _atStart ??= Read(Watched(_runs)), end = _atEnd = Read(Watched(_next));
        long expansions = stride.Steps * (_kernels!.IsSoftened ? 2 : 1) * (_line is null ? 1 : 2);
        double leak = Math.Max(start.Leak, end.Leak), rounding = Math.Min(leak, Rounding.PerSlice);
        double aliasing = Math.Min(leak - rounding, Settings.Lattice.Aliasing), phases =
            Rounding.PerRadian * _energy * stride.Step;
        double integrator = Math.Max(0, Math.Max(start.Integrator, end.Integrator) - phases - Rounding.PerSlice);
        _sampling = [.. Grid.Select((_, j) => SamplingAlong(j, stride))];

        Errors errors = default;
        errors.Add(Run.Survey.Rates(LastLook.Density, _sampling), stride.Length);
        errors.Add(Cause.Thawed, _next.Charged - _runs.Charged + (stride.Steps * Math.Max(start.Defect, end.Defect)));
        errors.Add(Cause.Integrator, expansions * integrator);
        errors.Add(Cause.Edge, Leaked(stride, expansions * (leak - rounding - aliasing)));
        errors.Add(Cause.Aliasing, expansions * aliasing);
        errors.Add(Cause.Rounding, (expansions * rounding) + (stride.Steps * phases));
        return errors;
    }

    /// <summary>On a line a dense lattice costs a kernel little, and keeps the loosest part of the estimate out of it.</summary>
    protected override double RedundancyFor(double aliasing) =>
        base.RedundancyFor(Grid.Length == 1 ? Math.Min(aliasing, 1e-11) : aliasing);

    /// <summary>What leaks, (1 − SA)φ, lies at the faces that must move, or else where Gaussians diverge.</summary>
    protected override Remedy Enlarge()
    {
        const double ShareOfLeak = 0.1;
        var (_, leak, norm) = WorstLeak();
        return _box.Grow(leak, ShareOfLeak * norm, TimeLeft) is { } grown && Move(Balanced(grown)) ? Remedy.Refined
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

    /// <summary>
    /// What the result's own errors lose at the faces shows in its distance to the companion, and must not count twice.
    /// </summary>
    private Patch Watched(ComparedRuns runs) => _line is null ? runs.Result : runs.Result with { Values = runs.Companion };

    /// <summary>
    /// Coarser kernels have left stray waves, which the box would have to follow. So the runs start again from t = 0 with new
    /// ones, if that costs less than those did. Their errors so far stay charged.
    /// </summary>
    private ComparedRuns Redone(Stride stride)
    {
        double slices = Math.Round(stride.Start / stride.Step);
        if (slices == 0 || Math.Abs(stride.Start - (slices * stride.Step)) > 1e-14 * stride.Start || !_isNewlyRefined
            || slices / stride.Steps * _box.SecondsPerStride() > _box.SecondsToBuild(stride.Steps))
        {
            return _runs;
        }

        Patch start = Patch.Sum(_initial, Grid);
        return _stride!.Repeat(new(start, start.Values, _runs.Charged), (long)slices, stride.Steps);
    }

    private (Patch State, Patch Leak, double Norm) WorstLeak()
    {
        var (state, reading) = _atStart!.Leak > _atEnd!.Leak ? (Watched(_runs), _atStart) : (Watched(_next), _atEnd);
        var leak = new Patch(Grid, state.Values.Copy());
        Blas.Add(-1, reading.Sum, leak.Values);
        return (state, leak, reading.Leak);
    }

    /// <summary>The error of a stride from the sum of what its slices leak. See <see cref="LineLeak"/>.</summary>
    private double Leaked(Stride stride, double sum)
    {
        const double WorthALook = 0.1, ShareApart = 0.25;
        sum *= DefectRules.ScatteredOverShown(Hamiltonian.Kinetic(TailWidths * TailWidths * Settings.Frequency), stride.End);
        (_nextLeak, _blame) = (_leak, null);
        if (_line is null || !(sum > WorthALook * Shares.Of(Cause.Edge) * stride.Allowed) || !double.IsFinite(sum))
        {
            return sum;
        }

        var (state, leak, norm) = WorstLeak();
        var (next, atEnds, elsewhere) = _leak.After(state, leak, sum / norm, Box, Settings.Frequency, Fastest, stride);

        // Up to a share of the whole tolerance those parts are charged apart, since no one stride's allowance could bear them.
        bool isApart = next.Total <= ShareApart * Run.Goal;
        double weight = isApart && atEnds + elsewhere > Shares.Of(Cause.Edge) * stride.Acceptable ? 0 : 1;
        _blame = (atEnds + (weight * (next.Left - _leak.Left)) > elsewhere + (weight * (next.Dressing - _leak.Dressing)),
            next.Dressing);
        _nextLeak = isApart ? next : _leak;
        return isApart ? atEnds + elsewhere : sum;
    }

    /// <summary>On a line a new kernel is costly, so it grows only in the direction that is to blame, and by enough.</summary>
    private KernelBox Balanced(KernelBox grown)
    {
        var (q, p) = (grown.Box.Position[0], grown.Box.Momentum[0]);
        if (_blame is not var (atEnds, dressing) || (atEnds ? q == Box.Position[0] : p == Box.Momentum[0]))
        {
            return grown;
        }

        if (atEnds)
        {
            return new(
                Box with { Position = [_line!.Longer(Box, q, Settings.Frequency, Fastest)] }, Settings.Lattice, PinnedSlice);
        }

        var (box, width) = _line!.Finer(Box, p, State, Settings.Frequency, _kernels!.IsSoftened ? dressing : 0);
        Settings.SetLattice([width], Settings.Redundancy);
        return new(box, Settings.Lattice, PinnedSlice);
    }

    private Sampling SamplingAlong(int axis, Stride stride)
    {
        double width = Settings.Lattice.Axes[axis].Width, band = Grid[axis].Momentum.Length / 2;
        Sampling own = GaussianSampling.Of(
            width, Run.Goal, Grid[axis].Spacing, Box.Momentum[axis].Magnitude - (TailWidths * Math.Sqrt(width)));

        // The state is looked at from both ends of a stride, which is short enough for that unless a pinned slice is not.
        // The potential is looked at twice in each slice of the companion.
        if (_kernels!.IsSoftened)
        {
            double room = Math.Max(band - Fastest, (TailWidths + KernelBox.MomentumMargin) * Math.Sqrt(width));
            return FreeLine.Sampling(own, stride, room, width, Fastest);
        }

        return own with
        {
            WaveNumber = Settings.Pins.FixesWidths ? Math.Max(own.WaveNumber, band) : own.WaveNumber,
            Resonant = Math.Max(own.Resonant, Settings.Pins.FixesWidths ? band : Grid[axis].Momentum.Magnitude - own.Speed),
            Horizon = Math.Max(stride.Step / 2, Math.Min(stride.Length / 2, own.Foresight / own.Speed)),
            Gap = stride.Step / (Settings.Correction ? 4 : 2),
        };
    }

    /// <summary>Where the engine is not pinned, the adaptive one takes over from a box that has become too large.</summary>
    private bool Move(KernelBox box)
    {
        if (box.Bytes > Run.MemoryLimit && Settings.Pins.Method.Engine is not null)
        {
            return false;
        }

        DropMatrices();
        (_box, _kernels, _observer, _sum, _evident) = (box, null, null, null, null);
        ShortenSliceTo(Limits.Longest);
        Band[] old = State.Axes;
        Run.Budget.Spend(Cause.Edge, LossOf(State));
        _runs = _next = _runs.On(Grid, values => new Patch(old, values).Project(Grid).Values);
        return true;
    }

    private void DropMatrices()
    {
        _stride?.Release();
        (_stride, _atStart) = (null, null);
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

            DropMatrices();
            Softening? softening = _line?.Soften(Grid[0], Settings.Frequency);
            _kernels = new(Grid, Box, Settings.Lattice, Settings.Motion, Settings.Correction, Run.Workers, softening);
            _evident = softening is null ? null : _line!.EvidentOnWalls(Grid);
        }

        if (_stride is null || _stride.Slice != slice || _stride.Substep != Settings.SubstepIn(slice))
        {
            // The old matrices go first, so that both sets are never held at once.
            DropMatrices();
            _stride = new(Run, _kernels!, Settings, slice);
        }
    }

    /// <summary>What the grid cannot hold of a patch. The way back restores up to half of it.</summary>
    private double LossOf(Patch patch) =>
        2 * Math.Sqrt(patch.Cell) * Blas.Distance(patch.Project(Grid).Project(patch.Axes).Values, patch.Values);

    private Reading Read(Patch state)
    {
        double scale = Math.Sqrt(state.Cell);
        var (sum, defect, integrator) = _stride!.Probe(state.Values);
        return new(sum, scale * Blas.Distance(sum, state.Values), scale * defect, scale * integrator);
    }

    /// <summary>SAφ, and the errors that φ meets in one slice.</summary>
    private sealed record Reading(Block Sum, double Leak, double Defect, double Integrator);
}
