using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Adaptive;

/// <summary>
/// Observables with no global grid. On a nearly tight frame ⟨f|g⟩ = Σ conj(cₖ(f)) cₖ(g) / w, and the moments of |cₖ|²/w are
/// those of the state, smoothed by one Gaussian.
/// </summary>
internal sealed class FieldObserver(RunContext run)
{
    private const double MostPointsPerAxis = 1500;

    private readonly IndexTable _index = new(2 * run.Problem.Dimension);
    private readonly Field _weighted = new(run.Problem.Dimension);
    private SparseAnalysis? _analysis;
    private Coefficients? _live;
    private Coefficients? _other;
    private (Frame? Frame, Coefficients?[] Coefficients) _targets;

    public Observation Of(IReadOnlyList<Patch> state, Frame frame, double loss)
    {
        _analysis ??= new(frame, run.Workers);
        (_live, _other) = (_live ?? new(frame), _other ?? new(frame));
        _analysis.Run(state, frame, loss, _live);
        var (mass, kinetic, position, momentum) = Moments(_live);

        // V is measured from its value at the mean position, so that the frame's aliasing is not multiplied by a large constant.
        double level = run.Problem.Potential.Value([.. position.Select(x => x / mass)]);
        level = double.IsFinite(level) && state.Count == 1 ? level : 0;
        double scale = Weigh(state, level);
        _analysis.Run(_weighted.Patches, frame, loss * Math.Max(scale, double.Epsilon), _other);
        double energy = kinetic + (level * mass) + Overlap(_other, _live).Real;
        Complex[] overlaps =
            [.. run.Problem.Targets.Select((_, i) => Target(i, state, frame) is { } target ? Overlap(target, _live) : 0)];
        return new(new FieldState(state, _live.Copy()), mass, energy, position, momentum, overlaps);
    }

    /// <summary>What a pinned lattice makes of a field: the paper's result SAφ.</summary>
    public Observation OfSum(IReadOnlyList<Patch> field, Settings settings, double loss)
    {
        _analysis ??= new(settings.Frame, run.Workers);
        var coefficients = new Coefficients(settings.Frame);
        _analysis.Run(field, settings.Frame, loss, coefficients);
        return OfSum(coefficients, settings, loss);
    }

    /// <summary>
    /// Σ cₖgₖ. A pinned lattice may be far from tight, so the sum is observed on a grid if it fits on a small one.
    /// </summary>
    public Observation OfSum(Coefficients coefficients, Settings settings, double loss)
    {
        IReadOnlyList<Patch> sum = Sum(coefficients, settings, run.Workers);
        PhaseBox box = Patch.BoxOf(sum) ?? run.Problem.Initial.Extent(0.1);
        if (sum.Count > 1 && box.Cells > Math.Pow(MostPointsPerAxis, Math.Min(run.Problem.Dimension, 2)))
        {
            return Of(sum, settings.Frame, loss);
        }

        Patch whole = sum.Count == 1
            ? sum[0]
            : Patch.Sum(sum, [.. box.Position.Zip(box.Momentum, (q, p) => Band.Covering(q, p))]);
        return new GridObserver(run.Problem, whole.Axes).Observe(whole.Values);
    }

    public static IReadOnlyList<Patch> Sum(Coefficients coefficients, Settings settings, Workers workers)
    {
        int d = coefficients.Frame.Dimension;
        var (flock, field) = (new Flock(d), new Field(d));
        new Flight(workers, new(Spread: 2, Defect: 1)).Run(coefficients, settings.Motion, new Leg(0, 0, flock, 0, false, 1e-17));
        new SparseSynthesis(d, workers) { Margin = 8 }.Run(flock, coefficients.Frame, null, false, field);
        return field.Patches;
    }

    [MethodImpl(Lanes.Hot)]
    private (double Mass, double Kinetic, double[] Position, double[] Momentum) Moments(Coefficients live)
    {
        int d = live.Frame.Dimension;
        double mass = 0, kinetic = 0;
        double[] position = new double[d], momentum = new double[d];
        _index.Clear();
        for (int run = 0; run < live.Runs; run++)
        {
            _index.Add(live.Key(run));
            double whole = live.Mass(run), first = 0, second = 0;
            for (int lane = 1; lane < live.RunLength; lane++)
            {
                double own = live.Mass(run, lane);
                (first, second) = (first + (lane * own), second + (lane * lane * own));
            }

            mass += whole;
            for (int j = 0; j < d; j++)
            {
                FrameAxis axis = live.Frame.Axes[j];
                double p = live.Momentum(run, 0, j), step = j == d - 1 ? axis.Momentum.Spacing : 0;
                position[j] += whole * live.Position(run, j);
                momentum[j] += (whole * p) + (step * first);
                kinetic += ((whole * ((p * p) - (axis.Width / 2))) + (step * ((2 * p * first) + (step * second)))) / 2;
            }
        }

        return (mass, kinetic, position, momentum);
    }

    /// <summary>Forms (V − level)·ψ, and returns about its norm.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Weigh(IReadOnlyList<Patch> state, double level)
    {
        double square = 0;
        _weighted.Clear();
        foreach (Patch patch in state)
        {
            Block product = _weighted.Add(patch.Axes).Values;
            Span<double> potential = product.Lines().RealRow(0);
            GridPotential.Fill(run.Problem.Potential, patch.Axes, potential);
            for (int i = 0; i < potential.Length; i++)
            {
                product[i, 0] = (potential[i] - level) * patch.Values[i, 0];
            }

            square += patch.Cell * Blas.SquaredNorm(product);
        }

        return Math.Sqrt(square);
    }

    /// <summary>A target's coefficients; null while the state is nowhere near it.</summary>
    private Coefficients? Target(int index, IReadOnlyList<Patch> state, Frame frame)
    {
        double level = run.Problem.Dimension == 1 ? 1e-16 : Math.Max(1e-2 * (run.Tolerance ?? 1e-11), 1e-16);
        PhaseBox extent = run.Problem.Targets[index].Extent(level);
        bool Meets(Band axis, int j) =>
            axis.Position.Intersect(extent.Position[j]).Length > 0 && axis.Momentum.Intersect(extent.Momentum[j]).Length > 0;
        if (!state.Any(patch => patch.Axes.Select(Meets).All(meets => meets)))
        {
            return null;
        }

        _targets = ReferenceEquals(_targets.Frame, frame) ? _targets : (frame, new Coefficients[run.Problem.Targets.Count]);
        if (_targets.Coefficients[index] is null)
        {
            Patch[] patches = frame.Oversample(run.Problem.Targets[index].Patches(level), -Math.Log(level));
            _analysis!.Run(patches, frame, level, _targets.Coefficients[index] = new(frame));
        }

        return _targets.Coefficients[index];
    }

    [MethodImpl(Lanes.Hot)]
    private Complex Overlap(Coefficients bra, Coefficients live)
    {
        double re = 0, im = 0;
        for (int run = 0, length = bra.RunLength; run < bra.Runs; run++)
        {
            int match = _index.Find(bra.Key(run));
            ReadOnlySpan<double> a = bra.Values(run), b = match < 0 ? [] : live.Values(match);
            for (int lane = 0; lane < b.Length / 2; lane++)
            {
                re += (a[lane] * b[lane]) + (a[length + lane] * b[length + lane]);
                im += (a[lane] * b[length + lane]) - (a[length + lane] * b[lane]);
            }
        }

        return new Complex(re, im) / live.Frame.Weight;
    }
}
