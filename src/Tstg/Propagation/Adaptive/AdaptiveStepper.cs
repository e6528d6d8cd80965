using Tstg.Grids;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Adaptive;

/// <summary>
/// The adaptive engine. Between slices the state is a field of small patches with their own carriers, and within a slice it is
/// the live coefficients, so the cost follows the phase space that the state fills. A corrected step is done again with slices
/// of another length, and the difference gives its error.
/// </summary>
internal sealed class AdaptiveStepper : IPairStepper
{
    private const double SmallestLoss = 2e-15;
    private const double WidestMargin = 16;
    private const double RoomyBelow = 0.07;

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly LiveSlices _slices;
    private readonly LiveMeter _meter;
    private readonly FieldObserver _observer;
    private readonly Field _between;
    private readonly Field _other;
    private Field _state;
    private Field _next;
    private IReadOnlyList<Patch>? _frozen;
    private long _gaussians;
    private long _mostGaussians;
    private double _loss;
    private bool _roomy;

    public AdaptiveStepper(RunContext run, Settings settings, double expectedGaussians, bool roomy)
    {
        int d = run.Problem.Dimension;
        (_run, _settings, _slices, _meter, _observer) = (run, settings, new(run, settings), new(run.Problem, settings), new(run));
        (_between, _other, _state, _next) = (new(d), new(d), new(d), new(d));
        (_gaussians, _roomy) = ((long)expectedGaussians, roomy);
    }

    public TstgEngine Engine => TstgEngine.Adaptive;

    /// <summary>
    /// Where the outputs keep the slices short and the thawed error tiny, its share buys fewer Gaussians instead.
    /// </summary>
    public Errors Shares => _roomy
        ? Errors.From(roughness: 0.02, edge: 0.05, thawed: 0.1, integrator: 0.2, lattice: 0.26, dropped: 0.46)
        : Errors.From(roughness: 0.02, edge: 0.05, thawed: 0.4, integrator: 0.1, lattice: 0.16, dropped: 0.33);

    public PhaseBox Box => Patch.BoxOf(_state.Patches) ?? _run.Problem.Initial.Extent(0.1);

    /// <summary>Beyond it the Gaussians spread too far.</summary>
    public double LongestSlice => 1.5 / _settings.Frequency;

    public long Bytes => LiveSlices.BytesFor(_gaussians, _run.Problem.Dimension);

    public Dictionary<string, long> Sizes =>
        new() { ["gaussians"] = Math.Max(_gaussians, _mostGaussians), ["patches"] = _state.Count };

    public IReadOnlyList<Patch> Freeze() => _frozen ??= _state.Freeze();

    public double Load(IReadOnlyList<Patch> state, double allowed)
    {
        _loss = Math.Max(30 * allowed, SmallestLoss);
        Oversample(state);
        return 0;
    }

    public long Stride(double slice, long left) => _settings.Correction ? Math.Min(left, 2) : 1;

    public Errors Attempt(Step step)
    {
        _loss = Math.Max(Shares.Of(Cause.Dropped) * step.Allowed / step.Slices, SmallestLoss);
        _slices.Losses = default;
        _slices.Begin(_state, step.Slice, _loss);
        _gaussians = _slices.Live.Count;
        _meter.Measure(_slices.Live, step, ref _slices.Losses);
        double integrator =
            Math.Max(Shares.Of(Cause.Integrator) * step.Allowed, _slices.Losses.Of(Cause.Roughness)) / step.Slices;
        _slices.Losses.Add(Cause.Integrator, step.Slices * _meter.ChooseIntegrator(step.Slice, integrator));
        if (!_settings.Correction)
        {
            double defect = _slices.DefectIntegral(step.Slice, _loss);
            _slices.Losses.Add(Cause.Thawed, defect);
        }

        Complete(_next, step.Slice, step.Slices, _loss);
        Errors errors = _slices.Losses;
        if (_settings.Frame.IsBounded)
        {
            // What the step has carried beyond the lattice is already missing from the result.
            _slices.Losses = default;
            _slices.Analyse(_next, _loss);
            errors[(int)Cause.Edge] = Math.Max(errors.Of(Cause.Edge), step.Slices * _slices.Losses.Of(Cause.Edge));
        }

        if (_settings.Correction)
        {
            errors.Add(Cause.Thawed, Doubling(step, integrator));
        }

        _roomy = step.Length >= _run.Times.Every && errors.Of(Cause.Thawed) < RoomyBelow * step.Allowed;
        return errors;
    }

    public void Accept() =>
        (_state, _next, _frozen, _mostGaussians) = (_next, _state, null, Math.Max(_mostGaussians, _gaussians));

    public Enlargement Enlarge()
    {
        if (_slices.Synthesis.Margin >= WidestMargin || (_settings.Frame.IsBounded && _slices.Synthesis.Margin >= 4))
        {
            return Enlargement.Impossible;
        }

        _slices.Synthesis.Margin *= 2;
        Oversample(Freeze());
        return Enlargement.Done;
    }

    public Rough Roughness(int axis, double refinement) => _meter.Roughness(axis, refinement);

    public bool Refine(IReadOnlyList<double> factors)
    {
        Oversample(Freeze());
        return true;
    }

    public Observation Observe() => Observe(Freeze());

    public Observation ObserveMidway() => Observe(_between.Freeze());

    public double[] Save() => [_loss, _slices.Synthesis.Margin, _gaussians, _mostGaussians, _roomy ? 1 : 0];

    public void Restore(double[] saved, IReadOnlyList<Patch> state)
    {
        (_loss, _slices.Synthesis.Margin, _gaussians, _mostGaussians) = (saved[0], saved[1], (long)saved[2], (long)saved[3]);
        _roomy = saved[4] == 1;
        Set(state);
    }

    private Observation Observe(IReadOnlyList<Patch> state) =>
        _settings.Frame.IsBounded ? _observer.OfSum(state, _settings, _loss) : _observer.Of(state, _settings.Frame, _loss);

    private void Oversample(IReadOnlyList<Patch> state) => Set(_settings.Frame.Oversample(state, -Math.Log(_loss)));

    private void Set(IReadOnlyList<Patch> state)
    {
        _state.Set(state);
        _frozen = state;
    }

    /// <summary>The error of the step just taken, from its difference to one slice for its two, or to two for its one.</summary>
    private double Doubling(Step step, double integrator)
    {
        bool coarser = step.Slices == 2;
        double factor = coarser ? 2 : 0.5;
        var own = (_settings.Order, _settings.Substep);
        _slices.Begin(_state, factor * step.Slice, factor * _loss);
        if (_settings.ChoosesIntegrator)
        {
            _meter.ChooseIntegrator(factor * step.Slice, factor * integrator);
        }

        Complete(_other, factor * step.Slice, coarser ? 1 : 2, factor * _loss);
        (_settings.Order, _settings.Substep) = own;
        _other.Add(_next.Patches, -1);
        return (coarser ? DefectRules.ShareOfCoarserDifference : DefectRules.ShareOfFinerDifference)
            * _slices.Norm(_other, _loss);
    }

    /// <summary>Finishes the slice that has been begun, and adds a second if asked.</summary>
    private void Complete(Field target, double slice, long slices, double loss)
    {
        _slices.Finish(slices == 1 ? target : _between, slice, loss);
        if (slices > 1)
        {
            _slices.Begin(_between, slice, loss);
            _slices.Finish(target, slice, loss);
        }
    }
}
