using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Propagation.Observables;

/// <summary>
/// The densities to integrate: (f − c)|ψₐ|² for each observable and surface; then, with couplings, 2 Re Σ Vₐᵦ ψₐ*ψᵦ and the
/// weight on each eigenvector of V. For one thread at a time.
/// </summary>
internal sealed class Integrand
{
    public const int Batch = ChebyshevPanel.Size;

    // A part of the state with this share of its error is left out.
    public const double LossShare = 0.03;

    // The state is present wherever it has this share of its peak density, however large its error.
    private const double Body = 1e-3;

    // The couplings' energy is part of a total that is at least as uncertain as this share of the kinetic energy's spread.
    private const double KineticShare = 0.01;

    // It stands for an entry of V that is not finite, and its square is.
    private const double Towering = 1e150;

    // Nanoseconds for a point: in any case, for each density or function, and for each entry of a matrix to diagonalise.
    private const double PerPoint = 5, PerRow = 3, PerEntry = 50;

    // The formulas' own search for a bound ends below this.
    private const double NoDetail = 1e-24;

    private readonly int _surfaces;
    private readonly FunctionOnState[] _observables;
    private readonly (int Row, int Column, FunctionOnState Entry)[] _couplings;
    private readonly Potential[] _diagonal;
    private readonly (Formula Formula, double Scale, double Most)[] _formulas;
    private readonly double _noise;
    private readonly double[] _densities, _total = new double[Batch], _entries, _matrix, _weights;
    private readonly Complex[] _vector;
    private readonly EigenWeights _eigen;

    /// <param name="observables">The functions f.</param>
    /// <param name="matrix">V with its diagonal first, if it has couplings.</param>
    /// <param name="samples">The state.</param>
    /// <param name="accuracy">Its L² error.</param>
    /// <param name="kinetic">The kinetic energy of its spread in momentum.</param>
    public Integrand(
        IEnumerable<Potential> observables, PotentialMatrix? matrix, EvenSample[] samples, double accuracy, double kinetic)
    {
        int n = _surfaces = samples[0].Parts.Length;
        var entries = matrix?.Entries ?? [];
        _observables = [.. observables.Select(function => new FunctionOnState(function, samples, accuracy, isCentred: true))];
        _diagonal = [.. entries.Take(n).Select(entry => entry.Potential)];
        _couplings = [.. entries.Skip(n).Select(entry =>
            (entry.Row, entry.Column, new FunctionOnState(entry.Potential, samples, accuracy, isCentred: false)))];
        double energy = _couplings.SelectMany(at => (double[])[at.Entry.Scales[at.Row], at.Entry.Scales[at.Column]])
            .Aggregate(KineticShare * kinetic, double.Hypot);
        Scales = [.. _observables.SelectMany(f => f.Scales), .. matrix is null ? [] : Enumerable.Repeat(1.0, n).Prepend(energy)];

        // However high a feature of a surface is, it can do no more than exchange the eigenvectors.
        _formulas =
        [
            .. _observables.SelectMany(f => Watched(f.Function, f.Scales.Max(), double.MaxValue)),
            .. _couplings.SelectMany(at => Watched(at.Entry.Function, energy, double.MaxValue)),
            .. _diagonal.SelectMany(surface => Watched(surface, energy + kinetic, 1)),
        ];
        _noise = Math.Min(accuracy * accuracy, Body * samples.Max(sample => sample.Probabilities.Max()))
            / samples.Max(sample => sample.Volumes.Max());
        Negligible = Math.Pow(LossShare * accuracy, 2);
        (_densities, _entries) = (new double[n * Batch], new double[entries.Count * Batch]);
        (_matrix, _weights, _vector, _eigen) = (new double[n * n], new double[n], new Complex[n], new(n));

        static IEnumerable<(Formula, double, double)> Watched(Potential function, double scale, double most) =>
            function.Formulas.Select(formula => (formula, scale, most));
    }

    /// <summary>The <see cref="Integral.Scale"/> of each density's integral.</summary>
    public double[] Scales { get; }

    /// <summary>A probability that may be left out.</summary>
    public double Negligible { get; }

    public int Formulas => _formulas.Length;

    /// <summary>The predicted nanoseconds for a point.</summary>
    public static double Cost(int surfaces, int observables, PotentialMatrix? matrix) =>
        PerPoint + (PerRow * (((observables + 1) * (surfaces + 1)) + (matrix?.Entries.Count ?? 0)))
        + (matrix?.Size > 2 ? PerEntry * surfaces * surfaces : 0);

    /// <summary>The integrals, from those of the densities, their errors, and the squared norm on each surface.</summary>
    public Integral[] Complete(double[] sums, double[] errors, IReadOnlyList<double> squaredNorms) => [.. sums.Select((sum, c) =>
    {
        FunctionOnState? f = _observables.ElementAtOrDefault(c / _surfaces);
        return new Integral(
            sum + ((f?.Centre ?? 0) * squaredNorms[c % _surfaces]), errors[c], Math.Max(Scales[c], Math.Abs(sum)),
            f?.Undefined ?? _couplings.Max(at => at.Entry.Undefined));
    })];

    /// <summary>
    /// A bound on what the formulas hold on a box beyond a wave number along one axis, relative to the scales of their integrals.
    /// </summary>
    /// <param name="box">The box.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="waveNumber">The wave number.</param>
    /// <param name="unbounded">What a formula counts that may have a pole there.</param>
    public double DetailBeyond(Interval[] box, int axis, double waveNumber, double unbounded)
    {
        double sum = 0;
        foreach (var (formula, scale, most) in _formulas)
        {
            double detail = formula.DetailBeyond(box, axis, waveNumber);
            sum += detail < NoDetail ? 0 : Math.Min(double.IsFinite(detail) ? detail / scale : unbounded, most);
        }

        return sum;
    }

    /// <summary>At a batch of points, with a row for each coordinate, for each surface, and for each density.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Evaluate(ReadOnlySpan<double> x, in Block psi, Span<double> rows)
    {
        Span<double> total = _total, values = stackalloc double[Batch];
        total.Clear();
        for (int a = 0; a < _surfaces; a++)
        {
            Span<double> re = psi.RealRow(a), im = psi.ImaginaryRow(a), density = Row(_densities, a);
            for (int i = 0; i < Batch; i++)
            {
                total[i] += density[i] = (re[i] * re[i]) + (im[i] * im[i]);
            }
        }

        foreach (FunctionOnState observable in _observables)
        {
            observable.Function.Values(x, Batch, values);
            for (int i = 0; i < Batch; i++)
            {
                double deviation = observable.Deviation(values[i], total[i] < _noise);
                for (int at = i; at < _densities.Length; at += Batch)
                {
                    rows[at] = deviation * _densities[at];
                }
            }

            rows = rows[_densities.Length..];
        }

        if (_couplings.Length > 0)
        {
            Couplings(x, psi, rows[..Batch]);
            Adiabatic(x, psi, rows[Batch..]);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static Span<double> Row(double[] rows, int row) => rows.AsSpan(row * Batch, Batch);

    [MethodImpl(Lanes.Inline)]
    private static double Finite(double value) => value < Towering ? double.MaxNative(value, -Towering) : Towering;

    [MethodImpl(Lanes.Inline)]
    private static double Coherence(Complex a, Complex b) => (a.Real * b.Real) + (a.Imaginary * b.Imaginary);

    [MethodImpl(Lanes.Hot)]
    private void Couplings(ReadOnlySpan<double> x, in Block psi, Span<double> energy)
    {
        energy.Clear();
        for (int k = 0; k < _couplings.Length; k++)
        {
            var (a, b, entry) = _couplings[k];
            Span<double> values = Row(_entries, _surfaces + k);
            entry.Function.Values(x, Batch, values);
            for (int i = 0; i < Batch; i++)
            {
                energy[i] += 2 * entry.Deviation(values[i], _total[i] < _noise) * Coherence(psi[a, i], psi[b, i]);
                values[i] = double.IsFinite(values[i]) ? Finite(values[i]) : 0;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Adiabatic(ReadOnlySpan<double> x, in Block psi, Span<double> rows)
    {
        int n = _surfaces;
        for (int a = 0; a < n; a++)
        {
            _diagonal[a].Values(x, Batch, Row(_entries, a));
        }

        for (int i = 0; i < Batch && n == 2; i++)
        {
            double inversion = EigenWeights.Inversion(
                (Finite(_entries[i]) - Finite(_entries[Batch + i])) / 2, _entries[(2 * Batch) + i],
                _densities[i] - _densities[Batch + i], Coherence(psi[0, i], psi[1, i]));
            (rows[i], rows[Batch + i]) = ((_total[i] - inversion) / 2, (_total[i] + inversion) / 2);
        }

        for (int i = 0; i < Batch && n > 2; i++)
        {
            Array.Clear(_matrix);
            for (int a = 0; a < n; a++)
            {
                (_matrix[a * (n + 1)], _vector[a]) = (Finite(_entries[(a * Batch) + i]), psi[a, i]);
            }

            for (int k = 0; k < _couplings.Length; k++)
            {
                var (a, b, _) = _couplings[k];
                _matrix[(a * n) + b] = _matrix[(b * n) + a] = _entries[((n + k) * Batch) + i];
            }

            _eigen.Find(_matrix, _vector, _weights);
            for (int a = 0; a < n; a++)
            {
                rows[(a * Batch) + i] = _weights[a];
            }
        }
    }
}
