using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Methods.Slicing.Adaptive;
using Tstg.Propagation.Methods.Slicing.Kernel;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing.Literal;

/// <summary>
/// The literal engine: c ← Rc with the paper's operators, starting from c = Aψ(0). The coefficients owe nothing to the other
/// engines, which is what makes it their oracle; only the observables and the error estimate borrow from them.
/// </summary>
internal sealed class LiteralStepper : SlicedStepper
{
    // What the observables and the estimate may drop: about rounding, and a tenth of a slice's allowance.
    private const double Loss = 1e-14;
    private const double ShareOfLoss = 0.1;

    private readonly PhaseSpaceRule _rule;
    private readonly LiveSlices _slices;
    private readonly LiveMeter _meter;
    private readonly FieldObserver _observer;
    private readonly double _longestStride;
    private (ReinitialisationOperator? Operator, double Slice, double Substep) _matrix;
    private Block _state;
    private Block _next;
    private IReadOnlyList<Patch>? _frozen;

    public LiteralStepper(RunContext run, Forecast forecast, IEngineChoice choice)
        : base(run, forecast, choice)
    {
        (_slices, _observer) = (new(run, Settings), new(run));
        _meter = new(run, Settings, _slices.Live);
        LatticeAxis[] axes = Settings.Lattice.Axes;
        Box = new([.. axes.Select(axis => axis.Position.Bounds)], [.. axes.Select(axis => axis.Momentum.Bounds)]);
        Lattice scaled = Settings.Pins.Method.Lattice! with
        {
            ImC = Settings.Widths(),
            PositionRange = Box.Position,
            MomentumRange = Box.Momentum,
        };
        _rule = PhaseSpaceRule.Midpoint(scaled, epsilon: 1);
        _longestStride = KernelBox.LongestStride(forecast.Outset.Box, forecast.Outset.Lattice);
    }

    public override TstgEngine Engine => TstgEngine.Literal;

    public override Errors Shares { get; } =
        Errors.Shares(roughness: 0.02, edge: 0.05, aliasing: 0.1, integrator: 0.1, thawed: 0.7, dropped: 0.01);

    public override StepLimits Limits =>
        new(SliceOrder, Aim: 0.7, LeastFactor: 0.2, Shortest: 1e-3 / Settings.Frequency, Longest: _longestStride);

    public override bool TabulatesStep => true;

    public override PhaseBox Box { get; }

    public override long Bytes => (long)BytesFor(Settings.Lattice);

    protected override Dictionary<string, long> Sizes => new() { ["gaussians"] = _rule.Count };

    protected override (IDensity Density, Sampling[] Sampling) LastLook => _meter.Look;

    public static double BytesFor(GaborLattice lattice) =>
        16 * Math.Pow(lattice.Axes.Aggregate(1.0, (count, axis) => count * axis.Position.Cells * axis.Momentum.Cells), 2);

    public override double SecondsFor(double time)
    {
        const double SecondsPerByte = 6e-11;
        return time / Math.Min(Rule.Length, Run.Times.Every) * Bytes * SecondsPerByte;
    }

    public override IReadOnlyList<Patch> Freeze() => _frozen ??= FieldObserver.Sum(Sparse(_state), Settings, Run.Workers);

    /// <summary>The initial state is analysed in closed form, not from its patches.</summary>
    public override void Load(IReadOnlyList<Patch> state) =>
        _state = Block.Column(new AnalysisOperator(_rule).Apply(Run.Problem.Initial));

    public override long StrideOf(double step, long left) => Math.Clamp((long)(_longestStride / step), 1, left);

    public override void Accept(Stride stride, in Errors errors) => (_state, _frozen) = (_next, null);

    public override IMeasurable[] Observe(double time) => _observer.OnGridIfSmall(Freeze(), Settings.Lattice, Loss, time);

    public override void Save(Fields fields)
    {
        base.Save(fields);
        Block coefficients = _state;
        fields["literal"] = 1;
        fields.Defer(() => fields.Put("coefficients", coefficients));
    }

    protected override void Restore(Fields fields, Patch[] state) => _state = fields.Block("coefficients", _rule.Count);

    protected override Errors Apply(Stride stride)
    {
        double substep = Settings.SubstepIn(stride.Step);
        if (_matrix.Operator is null || (_matrix.Slice, _matrix.Substep) != (stride.Step, substep))
        {
            _matrix = default;
            _matrix = (new(_rule, Move(stride.Step, substep), Run.Workers, Run.Cancellation), stride.Step, substep);
        }

        _next = _state;
        for (long slice = 0; slice < stride.Steps; slice++)
        {
            Run.Reached(stride.Start + (slice * stride.Step));
            _next = _matrix.Operator.Apply(_next, Run.Workers);
        }

        Errors errors = default, first = Measure(_state, stride), last = stride.Steps > 1 ? Measure(_next, stride) : first;
        foreach (Cause cause in Errors.Causes)
        {
            errors.Set(cause, Math.Max(first.Of(cause), last.Of(cause)));
        }

        return errors;
    }

    protected override Remedy Enlarge() => Remedy.Exhausted;

    protected override bool Regrid(double[] factors, bool widthsFollowed) => false;

    private IReadOnlyList<ThawedGaussian> Move(double slice, double substep)
    {
        try
        {
            return new ThawedPropagator(Run.Hamiltonian.Potential, Settings.Kind, Settings.Order, substep)
                .Propagate(_rule.Basis, slice);
        }
        catch (Exception fault) when (fault is ArithmeticException or ArgumentException)
        {
            throw new CannotContinueException(
                $"A Gaussian of the lattice does not stay finite for one slice. "
                + $"Keep the lattice clear of singularities and steep walls, or shorten the substep.");
        }
    }

    /// <summary>The errors of a stride whose slices were all like the one from these coefficients.</summary>
    private Errors Measure(Block coefficients, Stride stride)
    {
        double loss = Math.Max(ShareOfLoss * stride.Allowed / stride.Steps, Loss);
        var field = new Field(Run.Problem.Dimension);
        Errors errors = _slices.Losses = default;
        Sparse(coefficients, _slices.Live);
        _meter.Measure(stride, ref errors);
        errors.Add(Cause.Integrator, stride.Steps * _meter.Integrator(stride.Step));
        errors.Add(Cause.Thawed, stride.Steps * _slices.DefectIntegral(stride.Step, loss));
        _slices.Finish(field, stride.Step, loss);
        _slices.Analyse(field.Patches, loss);
        errors.Add(Cause.Edge, stride.Steps * _slices.Losses.Of(Cause.Edge));
        errors.Add(Cause.Divergence, stride.Steps * _slices.Losses.Of(Cause.Divergence));
        return errors;
    }

    /// <summary>The rule lists its nodes in C order, positions before momenta.</summary>
    private Coefficients Sparse(Block coefficients, Coefficients? runs = null)
    {
        GaborLattice lattice = Settings.Lattice;
        runs ??= new(lattice);
        runs.Reset(lattice);
        int d = lattice.Dimension, length = runs.RunLength;
        Span<int> key = stackalloc int[2 * d];
        Span<double> run = default;
        for (int k = 0; k < _rule.Count; k++)
        {
            for (int side = (2 * d) - 1, rest = k; side >= 0; side--)
            {
                LatticeAxis axis = lattice.Axes[side % d];
                (rest, key[(2 * (side % d)) + (side / d)]) = Math.DivRem(rest, (side < d ? axis.Position : axis.Momentum).Cells);
            }

            int lane = key[^1] % length;
            run = lane == 0 ? runs.Add(key) : run;
            Complex value = coefficients[k, 0];
            (run[lane], run[length + lane]) = (value.Real, value.Imaginary);
        }

        return runs;
    }
}
