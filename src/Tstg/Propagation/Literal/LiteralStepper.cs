using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Adaptive;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Kernel;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Literal;

/// <summary>
/// The literal engine: c ← Rc with the paper's operators, starting from c = Aψ(0). The coefficients owe nothing to the other
/// engines, which is what makes it their oracle; only the observables and the error estimate borrow from them.
/// </summary>
internal sealed class LiteralStepper : IStepper
{
    private const double Loss = 1e-14;

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly PhaseSpaceRule _rule;
    private readonly LiveSlices _slices;
    private readonly LiveMeter _meter;
    private readonly FieldObserver _observer;
    private readonly double _longestStep;
    private (ReinitialisationOperator? Operator, double Slice, double Substep) _matrix;
    private Block _state;
    private Block _next;

    public LiteralStepper(RunContext run, Forecast forecast)
    {
        Settings settings = forecast.Settings;
        (_run, _settings, _slices, _meter, _observer) = (run, settings, new(run, settings), new(run.Problem, settings), new(run));
        FrameAxis[] axes = settings.Frame.Axes;
        Box = new([.. axes.Select(axis => axis.Position.Bounds)], [.. axes.Select(axis => axis.Momentum.Bounds)]);
        Lattice scaled = settings.Pins.Method.Lattice! with
        {
            ImC = settings.Widths(),
            PositionRange = Box.Position,
            MomentumRange = Box.Momentum,
        };
        _rule = PhaseSpaceRule.Midpoint(scaled, epsilon: 1);
        _longestStep = KernelBox.LongestStep(forecast.Outset.Box, forecast.Outset.Frame);
    }

    public TstgEngine Engine => TstgEngine.Literal;

    public Errors Shares { get; } =
        Errors.From(roughness: 0.02, edge: 0.05, thawed: 0.7, integrator: 0.1, lattice: 0.1, dropped: 0);

    public PhaseBox Box { get; }

    public double LongestSlice => _longestStep;

    public long Bytes => (long)BytesFor(_settings.Frame);

    public Dictionary<string, long> Sizes => new() { ["gaussians"] = _rule.Count };

    public static double BytesFor(Frame frame) =>
        16 * Math.Pow(frame.Axes.Aggregate(1.0, (count, axis) => count * axis.Position.Cells * axis.Momentum.Cells), 2);

    public IReadOnlyList<Patch> Freeze() => FieldObserver.Sum(Sparse(_state), _settings, _run.Workers);

    /// <summary>The initial state is analysed in closed form, not from its patches.</summary>
    public double Load(IReadOnlyList<Patch> state, double allowed)
    {
        _state = Block.Column(new AnalysisOperator(_rule).Apply(_run.Problem.Initial));
        return 0;
    }

    public long Stride(double slice, long left) => Math.Clamp((long)(_longestStep / slice), 1, left);

    public Errors Attempt(Step step)
    {
        double substep = _settings.SubstepIn(step.Slice);
        if (_matrix.Operator is null || (_matrix.Slice, _matrix.Substep) != (step.Slice, substep))
        {
            _matrix = default;
            _matrix = (new(_rule, Move(step.Slice, substep), _run.Workers, _run.Cancellation), step.Slice, substep);
        }

        _next = _state;
        for (long slice = 0; slice < step.Slices; slice++)
        {
            _run.Reached(step.Start + (slice * step.Slice));
            _next = _matrix.Operator.Apply(_next, _run.Workers);
        }

        Errors errors = default, first = Measure(_state, step), last = step.Slices > 1 ? Measure(_next, step) : first;
        for (int cause = 0; cause < Errors.Count; cause++)
        {
            errors[cause] = step.Slices * Math.Max(first[cause], last[cause]);
        }

        return errors;
    }

    public void Accept() => _state = _next;

    public Enlargement Enlarge() => Enlargement.Impossible;

    public Rough Roughness(int axis, double refinement) => _meter.Roughness(axis, refinement);

    public bool Refine(IReadOnlyList<double> factors) => false;

    public Observation Observe() => _observer.OfSum(Sparse(_state), _settings, Loss);

    public double[] Save() => [.. _state.Re, .. _state.Im];

    public void Restore(double[] saved, IReadOnlyList<Patch> state) =>
        _state = new(saved[.._rule.Count], saved[_rule.Count..(2 * _rule.Count)], 0, _rule.Count, 1, 1);

    private IReadOnlyList<ThawedGaussian> Move(double slice, double substep)
    {
        try
        {
            return new ThawedPropagator(_run.Problem.Potential, _settings.Kind, _settings.Order, substep)
                .Propagate(_rule.Basis, slice);
        }
        catch (Exception fault) when (fault is ArithmeticException or ArgumentException)
        {
            throw new CannotContinueException(
                $"A Gaussian of the lattice does not stay finite for one slice. "
                + $"Keep the lattice clear of singularities and steep walls, or shorten the substep.");
        }
    }

    /// <summary>The errors of one slice from these coefficients.</summary>
    private Errors Measure(Block coefficients, Step step)
    {
        step = step with { Slices = 1, Allowed = step.Allowed / step.Slices };
        double loss = Math.Max(0.1 * step.Allowed, Loss);
        var field = new Field(_run.Problem.Dimension);
        _slices.Losses = default;
        Sparse(coefficients, _slices.Live);
        _meter.Measure(_slices.Live, step, ref _slices.Losses);
        _slices.Losses.Add(Cause.Integrator, _meter.Integrator(step.Slice));
        double defect = _slices.DefectIntegral(step.Slice, loss);
        _slices.Losses.Add(Cause.Thawed, defect);
        _slices.Finish(field, step.Slice, loss);
        _slices.Analyse(field, loss);
        _slices.Losses[(int)Cause.Dropped] = 0;
        return _slices.Losses;
    }

    /// <summary>The rule lists its nodes in C order, positions before momenta.</summary>
    private Coefficients Sparse(Block coefficients, Coefficients? runs = null)
    {
        Frame frame = _settings.Frame;
        runs ??= new(frame);
        runs.Reset(frame);
        int d = frame.Dimension, length = runs.RunLength;
        Span<int> key = stackalloc int[2 * d];
        Span<double> run = default;
        for (int k = 0; k < _rule.Count; k++)
        {
            for (int side = (2 * d) - 1, rest = k; side >= 0; side--)
            {
                FrameAxis axis = frame.Axes[side % d];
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
