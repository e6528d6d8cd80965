using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Planning;

/// <summary>
/// A look ahead along the classical paths of a sample of a state. It suggests settings and explains failures; no error estimate
/// rests on it. Paths that run away or lose their energy to a singularity say nothing about good settings, and are left out.
/// </summary>
internal sealed unsafe class Swarm
{
    private const int Count = PhaseSample.Count;

    // Enough to tell where a state lies, though not to rebuild it.
    private const double SparseRedundancy = 3;

    // Leapfrog steps are stable up to 2 over the frequency, and a few hundred periods show where a bound state goes.
    private const int FewestSteps = 200;
    private const int MostSteps = 1500;
    private const int MostDrivenSteps = 3000;
    private const double StepTimesFrequency = 0.4;
    private const double LooksPerGap = 2;
    private const double FineEnough = 0.02;

    // A path has run away once its curvature and its kinetic energy have both grown by this factor, or its speed by the next.
    private const double RunawayGrowth = 1e4;
    private const double RunawaySpeed = 1e7;

    // A path whose energy has drifted by this share of its kinetic energy has met something that the steps cannot follow.
    private const double EnergyDrift = 0.3;

    // The probabilities from which a path counts for the box, and from which its start must be finite.
    private const double Faint = 1e-6;
    private const double FaintInField = 1e-3;
    private const double Substantial = 1e-2;

    // A path whose amplitude an absorber has cut by this exponent needs no more room.
    private const double Dead = 12;

    // The sample reaches about this many widths from the state's centre.
    private const double SampledWidths = 4;

    // Typical values are those that this share of the probability stays below.
    private const double Quantile = 0.75;

    private readonly int _d;
    private readonly PhaseSample _sample;
    private readonly ThawedBatch _batch;
    private readonly Timeline? _timeline;
    private readonly Potential? _absorber;
    private readonly Swarm[] _all;
    private readonly double[] _widths;
    private readonly Path[] _paths;
    private readonly (double First, double Largest)[] _extents;
    private double _startCurvature;
    private double _startKinetic;
    private double _startSize;
    private double _time;
    private double _sizes;

    /// <summary>
    /// On each surface that the state lies on, or that a field can lift it to. Without a timeline the surfaces are taken as
    /// static.
    /// </summary>
    public Swarm(
        Hamiltonian hamiltonian, IReadOnlyList<Patch> state, double[] widths, double duration, double level = 1e-3,
        Timeline? timeline = null)
        : this(hamiltonian, Starts(hamiltonian, state), widths, duration, level, timeline)
    {
    }

    private Swarm(
        Hamiltonian hamiltonian, (int Surface, Patch[] State)[] starts, double[] widths, double duration, double level,
        Timeline? timeline)
    {
        var (surface, state) = starts[0];
        _all = [this, .. starts[1..].Select(start => new Swarm(hamiltonian, [start], widths, duration, level, timeline))];
        _absorber = hamiltonian.Matrix.Absorber;
        hamiltonian = (timeline is null ? hamiltonian.Static : hamiltonian).Surface(surface);
        _timeline = hamiltonian.IsDriven ? timeline : null;
        (_d, _widths, _sample) = (widths.Length, widths, new(widths.Length));
        _paths = [.. Enumerable.Range(0, Count).Select(_ => new Path(widths.Length))];
        _extents = new (double, double)[2 * _d];
        GaborLattice lattice = GaborLattice.Balanced(widths, SparseRedundancy);
        var coefficients = new Coefficients(lattice);
        new SparseAnalysis(lattice, Workers.Serial).Run(state, lattice, level, coefficients);
        Cells = coefficients.Count * lattice.Weight;
        _sample.Draw(coefficients, 0.5);
        _batch = new(hamiltonian.ClassicalMotion(lattice.Shape, order: 2), Count);
        var follow = new FollowLoop(this, duration);
        Lanes.Run(ref follow);
    }

    /// <summary>The Planck cells that the state fills at the start, down to the level sampled.</summary>
    public double Cells { get; }

    /// <summary>For each coordinate, the typical fourth root of the mean squared curvature along a path.</summary>
    public double[] Frequencies => [.. Enumerable.Range(0, _d).Select(j => Math.Sqrt(_all.Max(swarm => swarm.Typical(j))))];

    /// <summary>The typical |V − U| at one standard deviation from a centre.</summary>
    public double Misfit => _all.Max(swarm => swarm.Typical(_d));

    /// <summary>The mean size of the swarm over its size at the start.</summary>
    public double Stretch => Runaway is null ? _sizes / _time / _startSize : 1;

    /// <summary>The mean of |V| + p²/2 at the start.</summary>
    public double Energy { get; private set; }

    /// <summary>The highest kinetic energy along any path that counts.</summary>
    public double Kinetic => _all.Max(swarm =>
        swarm._paths.Select((path, n) => path.Gone || !swarm.Counts(n) ? 0 : path.Kinetic).Max());

    /// <summary>A point that carries much of the state, where the potential is not finite.</summary>
    public double[]? Undefined { get; private set; }

    /// <summary>The start of a path that falls without end, and the amplitude that all such paths carry.</summary>
    public (double[] From, double Amplitude)? Runaway { get; private set; }

    /// <summary>Im C of a Gaussian with about the shape of a state.</summary>
    public static double[] WidthsOf(IReadOnlyList<Patch> state) =>
        [.. state[0].Axes.Select(axis => axis.Momentum.Length / axis.Position.Length)];

    /// <summary>The swarm's largest extent over that at the start, for each position and then each momentum.</summary>
    public double LargestStretch(int index) => _extents[index].First > 0 ? _extents[index].Largest / _extents[index].First : 1;

    /// <summary>
    /// The box that a state is expected to fill. Room costs more in a field, and is made there only for the body.
    /// </summary>
    /// <param name="start">The state.</param>
    /// <param name="depth">It is held at the start down to the amplitude exp(−depth).</param>
    /// <param name="radius">The widths by which its tails reach out from its centre.</param>
    /// <param name="widths">Im C of the Gaussians in whose widths the tails are measured.</param>
    /// <param name="margin">The widths to add around the state at the start.</param>
    public PhaseBox Box(WaveFunction start, double depth, double radius, double[] widths, double margin)
    {
        const double CoreLevel = 0.1;
        double tail = Math.Max(radius - SampledWidths, 0);
        PhaseBox core = start.Extent(CoreLevel), whole = start.Extent(Math.Exp(-depth));
        return new(
            [.. widths.Select((width, j) => Side(j, core.Position[j], whole.Position[j], 1 / Math.Sqrt(width)))],
            [.. widths.Select((width, j) => Side(_d + j, core.Momentum[j], whole.Momentum[j], Math.Sqrt(width)))]);

        Interval Side(int k, Interval core, Interval whole, double unit) => _all
            .SelectMany(swarm => swarm._paths.Where((path, n) => !path.Gone && swarm.Counts(n)))
            .Aggregate(core, (side, path) => side.Union(path.Ranges[k])).Widen(tail * unit).Union(whole.Widen(margin * unit));
    }

    /// <summary>The heaviest part comes first, and stands in on the surfaces that have none.</summary>
    private static (int Surface, Patch[] State)[] Starts(Hamiltonian hamiltonian, IReadOnlyList<Patch> state)
    {
        if (hamiltonian.Surfaces == 1)
        {
            return [(0, [.. state])];
        }

        (int Surface, Patch[] State)[] parts = [.. Enumerable.Range(0, hamiltonian.Surfaces)
            .Select(a => (a, State: Patch.LayerOf(state, a).ToArray()))
            .OrderByDescending(part => part.State.Sum(patch => patch.Norm))];
        return [.. parts.Where(part => part.State.Length > 0 || hamiltonian.Couplings.IsDriven)
            .Select(part => part.State.Length > 0 ? part : (part.Surface, parts[0].State))];
    }

    private bool Counts(int path) => _sample.Weights[path] >= (_timeline is null ? Faint : FaintInField);

    private double Typical(int quantity)
    {
        double[] values = Array.ConvertAll(_paths, path => path.Gone ? path.First[quantity] : path.Sums[quantity] / _time);
        double[] weights = [.. _sample.Weights];
        Array.Sort(values, weights);
        int n = 0;
        for (double below = weights[0], wanted = Quantile * weights.Sum(); below < wanted && n < Count - 1;)
        {
            below += weights[++n];
        }

        return Math.Sqrt(values[n]);
    }

    [MethodImpl(Lanes.Hot)]
    private void Follow<T>(double duration)
        where T : unmanaged, ILanes<T>
    {
        double* misfit = stackalloc double[Count];
        double step = 0;
        _sample.CopyTo(_batch.Rows);
        for (int k = 0; k < (_timeline is null ? MostSteps : MostDrivenSteps) && _time < duration; k++)
        {
            // The momenta lag half a step behind the positions until this kick.
            Launch<T>(_time - (step / 2));
            _batch.Coast<T>(step / 2, 0);
            _batch.Quadratic.Misfit<T>(1, misfit);
            if (k == 0)
            {
                Begin();
            }

            double fine = Math.Max(duration / FewestSteps, FineEnough / Math.Sqrt(_startCurvature));
            step = Math.Min(Math.Min(fine, duration / 2), StepTimesFrequency / Math.Sqrt(Screen()));
            step = _timeline?.Pieces(_time, step, keepsHalves: false).First() is var (_, span, gap)
                ? Math.Min(span, gap / LooksPerGap)
                : step;
            Record(step, misfit);
            if (_timeline is not null)
            {
                Launch<T>(_time - (step / 2), _time - step);
            }

            _batch.Coast<T>(step / 2, step);
        }
    }

    /// <summary>At a break in time, the force is that on the side of a time nearby.</summary>
    private void Launch<T>(double side, double? time = null)
        where T : unmanaged, ILanes<T>
    {
        _batch.Clock = new(time ?? _time, _timeline?.Smooth(side) ?? Interval.Everything);
        _batch.Launch<T>();
    }

    private double[] PositionOf(int path) => [.. Enumerable.Range(0, _d).Select(j => _batch.Rows.Position(j)[path])];

    private void Begin()
    {
        (_startCurvature, _startKinetic) = (Math.Pow(_widths.Max(), 2), _widths.Max());
        for (int n = 0; n < Count; n++)
        {
            var (curvature, kinetic, potential) = Measure(n);
            _paths[n].Energy = kinetic + potential;
            if (double.IsFinite(curvature + potential))
            {
                Energy += _sample.Weights[n] * (Math.Abs(potential) + kinetic);
                (_startCurvature, _startKinetic) =
                    (_startCurvature + (_sample.Weights[n] * curvature), Math.Max(_startKinetic, kinetic));
            }
            else if (_sample.Weights[n] > Substantial)
            {
                Undefined = _sample.Position(n);
            }
        }
    }

    /// <summary>Retires the paths that have gone astray, and returns the largest curvature among the others.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Screen()
    {
        double largest = double.Epsilon;
        for (int n = 0; n < Count; n++)
        {
            Path path = _paths[n];
            var (curvature, kinetic, potential) = Measure(n);
            path.Kinetic = Math.Max(path.Kinetic, kinetic);
            bool astray = !double.IsFinite(curvature + kinetic) || (_timeline is null
                && !(Math.Abs(kinetic + potential - path.Energy) < EnergyDrift * (path.Kinetic + _startKinetic)));
            double fall = (path.Energy - potential) / _startKinetic;
            bool away = (fall > RunawayGrowth && curvature > RunawayGrowth * _startCurvature
                && (_timeline is null || kinetic > RunawayGrowth * _startKinetic))
                || fall > RunawaySpeed * RunawaySpeed;
            if (away && !path.Gone && path.Absorbed < Dead)
            {
                Runaway = (_sample.Position(n), Math.Sqrt(Math.Pow(Runaway?.Amplitude ?? 0, 2) + _sample.Weights[n]));
            }

            path.Gone |= astray || away;
            largest = path.Gone ? largest : Math.Max(largest, curvature);
        }

        return largest;
    }

    [MethodImpl(Lanes.Hot)]
    private void Record(double step, double* misfit)
    {
        BatchRows rows = _batch.Rows;
        Span<Interval> swarm = stackalloc Interval[2 * _d];
        swarm.Fill(Interval.Empty);
        for (int n = 0; n < Count; n++)
        {
            Path path = _paths[n];
            for (int k = 0; k <= _d && !path.Gone; k++)
            {
                double value = k < _d ? rows.Hessian(k, k)[n] : misfit[n] < 1e100 ? misfit[n] : 0;
                path.Sums[k] += step * value * value;
                path.First[k] = _time == 0 ? value * value : path.First[k];
            }

            path.Absorbed += path.Absorbed < Dead && _absorber?.Value(PositionOf(n)) is > 0 and var rate ? step * rate : 0;
            for (int k = 0; k < 2 * _d && !path.Gone && path.Absorbed < Dead; k++)
            {
                Interval here = Interval.Around(k < _d ? rows.Position(k)[n] : rows.Momentum(k - _d)[n], 0);
                (path.Ranges[k], swarm[k]) = (path.Ranges[k].Union(here), swarm[k].Union(here));
            }
        }

        for (int k = 0; k < 2 * _d; k++)
        {
            _extents[k] = (_time == 0 ? swarm[k].Length : _extents[k].First, Math.Max(_extents[k].Largest, swarm[k].Length));
        }

        double size = 0;
        for (int j = 0; j < _d; j++)
        {
            size += Math.Max((swarm[j].Length * Math.Sqrt(_widths[j])) + (swarm[_d + j].Length / Math.Sqrt(_widths[j])), 1);
        }

        (_startSize, _time, _sizes) = (_time == 0 ? size : _startSize, _time + step, _sizes + (step * size));
    }

    [MethodImpl(Lanes.Hot)]
    private (double Curvature, double Kinetic, double Potential) Measure(int n)
    {
        BatchRows rows = _batch.Rows;
        double curvature = 0, kinetic = 0;
        for (int j = 0; j < _d; j++)
        {
            curvature += Math.Abs(rows.Hessian(j, j)[n]);
            kinetic += rows.Momentum(j)[n] * rows.Momentum(j)[n] / 2;
        }

        return (curvature, kinetic, rows.Quadratic[n]);
    }

    private readonly struct FollowLoop(Swarm swarm, double duration) : IVectorLoop
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T> => swarm.Follow<T>(duration);
    }

    /// <summary>
    /// One path's record. The quantities are the squares of each coordinate's curvature, then that of the misfit.
    /// </summary>
    private sealed class Path(int d)
    {
        public double[] First { get; } = new double[d + 1];

        /// <summary>The quantities, integrated over time.</summary>
        public double[] Sums { get; } = new double[d + 1];

        /// <summary>Positions, then momenta.</summary>
        public Interval[] Ranges { get; } = [.. Enumerable.Repeat(Interval.Empty, 2 * d)];

        public double Energy { get; set; }

        /// <summary>The largest kinetic energy so far.</summary>
        public double Kinetic { get; set; }

        /// <summary>The absorber, integrated over time.</summary>
        public double Absorbed { get; set; }

        public bool Gone { get; set; }
    }
}
