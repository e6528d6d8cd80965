using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;
using static Tstg.Grids.PatchSampling;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// A periodic grid on which exp(−ih(T + V)) is split into kicks exp(−i bh V) at the points and drifts exp(−i ah T) at the wave
/// numbers. Its staggered twin has every point moved by a share of a cell.
/// </summary>
internal sealed class FourierGrid
{
    private readonly RunContext _run;
    private readonly double[] _potential;
    private readonly double[] _staggeredPotential;
    private readonly double[] _kinetic;
    private readonly double[] _shift;
    private readonly GridObserver _observer;
    private EvidentDetail? _evident;

    public FourierGrid(RunContext run, Band[] axes)
    {
        (_run, Axes, Fft) = (run, axes, new([.. axes.Select(axis => axis.Points)], run.Workers));
        _potential = run.Hamiltonian.Tabulate(axes);
        _staggeredPotential = run.Hamiltonian.Tabulate([.. axes.Select(axis => axis.Moved(Stagger))]);
        Undefined = [.. Enumerable.Range(0, Size).Where(i => !double.IsFinite(_potential[i] + _staggeredPotential[i]))];
        _observer = new(run.Problem, axes);
        double ceiling = run.Problem.Ceiling.On(axes);
        for (int i = 0; i < Size; i++)
        {
            (_potential[i], _staggeredPotential[i]) = double.IsFinite(_potential[i] + _staggeredPotential[i])
                ? (Math.Min(_potential[i], ceiling), Math.Min(_staggeredPotential[i], ceiling))
                : (0, 0);
        }

        _kinetic = OverWaveNumbers((axis, k) => Hamiltonian.Kinetic((axis.Carrier + k) * (axis.Carrier + k)));
        _shift = OverWaveNumbers((axis, k) => k * axis.Spacing * Stagger);
    }

    public Band[] Axes { get; }

    public Fft Fft { get; }

    public int Size => Fft.Size;

    /// <summary>The points where V is not finite. They get no kick, so the state must vanish there.</summary>
    public int[] Undefined { get; }

    /// <summary>A density under which only such detail of V counts as the grid's own points give no sign of.</summary>
    public IDensity Density(Func<int, double> probability) =>
        new GridDensity(Axes, probability, point => (_evident ??= new(Axes, _potential))[point]);

    public IMeasurable Observe(Block values) => _observer.Observe(values, _run.Budget.Used);

    /// <summary>How far ⟨V⟩ differs between the grid and its staggered twin, beyond rounding.</summary>
    public double QuadratureError(Block envelope)
    {
        Complex[] values = envelope.ToArray(), staggered = Spectrum(values);
        Turn(staggered, _shift, 1);
        Fft.Inverse(staggered);
        double difference = Enumerable.Range(0, Size)
            .Sum(i => (EdgeWatch.Density(values[i]) * _potential[i]) - (EdgeWatch.Density(staggered[i])
                * _staggeredPotential[i]));
        return (Patch.CellOf(Axes) * Math.Abs(difference)) - (Rounding.PerSweep * Mean(values, _potential));
    }

    public Complex[] Spectrum(Complex[] values)
    {
        Complex[] spectrum = [.. values];
        Fft.Forward(spectrum);
        return spectrum;
    }

    /// <summary>The state after some equal steps, in place. The watch, if any, sees it at every kick and drift.</summary>
    public Complex[] Evolve(Complex[] start, SplittingScheme scheme, double time, int steps, EdgeWatch? watch = null) =>
        Split(start, _potential, scheme, time / steps, steps, watch);

    /// <summary>
    /// The same by way of the staggered grid, which aliases with other phases. Also returns ⟨T⟩ + ⟨|V|⟩, the rate at which the
    /// state's phases turn.
    /// </summary>
    public (Complex[] Values, double Rate) EvolveStaggered(Complex[] start, SplittingScheme scheme, double time, int steps)
    {
        Complex[] values = Spectrum(start);
        double rate = Mean(start, _potential) + Mean(values, _kinetic);
        Turn(values, _shift, 1);
        Fft.Inverse(values);
        Split(values, _staggeredPotential, scheme, time / steps, steps, null);
        Fft.Forward(values);
        Turn(values, _shift, -1);
        Fft.Inverse(values);
        return (values, rate);
    }

    // Noise on a high wall would outweigh the state, so faint points are left out.
    [MethodImpl(Lanes.Hot)]
    private static double Mean(Complex[] values, double[] energies)
    {
        const double Faint = 1e-4;
        double total = EdgeWatch.Weight(values), least = Faint * total / values.Length, sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double density = EdgeWatch.Density(values[i]);
            sum += density > least ? density * Math.Abs(energies[i]) : 0;
        }

        return total > 0 ? sum / total : 0;
    }

    private Complex[] Split(Complex[] values, double[] potential, SplittingScheme scheme, double h, int steps, EdgeWatch? watch)
    {
        double[] kicks = scheme.Kicks, drifts = scheme.Drifts;
        Turn(values, potential, -h * kicks[0]);
        for (int step = 1; step <= steps; step++)
        {
            for (int stage = 1; stage <= drifts.Length; stage++)
            {
                _run.Cancellation.ThrowIfCancellationRequested();
                Fft.Forward(values);
                watch?.SeeSpectrum(values);
                Turn(values, _kinetic, -h * drifts[stage - 1]);
                Fft.Inverse(values);
                watch?.SeePoints(values);
                Turn(values, potential, -h * (kicks[stage] + (stage == drifts.Length && step < steps ? kicks[0] : 0)));
            }
        }

        return values;
    }

    private double[] OverWaveNumbers(Func<Band, double, double> term)
    {
        double[] sums = [0];
        foreach (Band axis in Axes)
        {
            double unit = axis.Momentum.Length / axis.Points;
            double[] terms = [.. Enumerable.Range(0, axis.Points).Select(i => term(axis, unit * Fft.Frequency(i, axis.Points)))];
            double[] outer = sums;
            sums = new double[outer.Length * terms.Length];
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] = outer[i / terms.Length] + terms[i % terms.Length];
            }
        }

        return sums;
    }

    private void Turn(Complex[] values, double[] angles, double factor)
    {
        int share = Math.Min(Size, Fft.Chunk);
        _run.Workers.For(Size / share, (task, _) =>
        {
            var loop = new TurnLoop(values.AsSpan(task * share, share), angles.AsSpan(task * share, share), factor);
            Lanes.Run(ref loop);
        });
    }

    /// <summary>values ∘= exp(i·factor·angles). Tables of these phases would take ten times the state's memory.</summary>
    private readonly unsafe ref struct TurnLoop(Span<Complex> values, ReadOnlySpan<double> angles, double factor) : IVectorLoop
    {
        private const int Batch = 64;
        private readonly Span<Complex> _values = values;
        private readonly ReadOnlySpan<double> _angles = angles;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            double* sines = stackalloc double[Batch], cosines = stackalloc double[Batch];
            int count = Math.Min(Batch, _values.Length);
            fixed (double* angle = _angles)
            fixed (Complex* value = _values)
            {
                for (int first = 0; first < _values.Length; first += count)
                {
                    for (int i = 0; i < count; i += T.Count)
                    {
                        var (sin, cos) = T.SinCos(T.All(factor) * T.Load(angle + first + i));
                        T.Store(sines + i, sin);
                        T.Store(cosines + i, cos);
                    }

                    double* z = (double*)(value + first);
                    for (int i = 0; i < count; i++, z += 2)
                    {
                        (z[0], z[1]) = ((z[0] * cosines[i]) - (z[1] * sines[i]), (z[0] * sines[i]) + (z[1] * cosines[i]));
                    }
                }
            }
        }
    }
}
