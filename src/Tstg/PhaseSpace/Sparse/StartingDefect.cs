using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// At the start of a slice U depends on the centre q alone, so the momenta sum to a delta function and the defect is a
/// multiplication: D(0) = −i·m with m(x) = Σ_q Δq |g(x − q)|² (V(x) − U_q(x)). Each term of U is summed axis by axis,
/// and the cosets of a centred lattice are averaged.
/// </summary>
internal sealed unsafe class StartingDefect(ThawedMotion motion, GaborLattice lattice, int coset = 0)
{
    private const int BatchSize = 64;

    // A Gaussian that starts on a thin feature has a vast U, which wipes out the state far around it. Slices of any length do so
    // alike, and no comparison shows it. From this angle on a value counts as lost.
    private const double SuppressingAngle = 1;

    private readonly ThawedBatch _batch = new(motion, BatchSize);
    private readonly Stencil[] _stencils = [.. lattice.Cosets[coset].Select(axis => new Stencil(axis))];
    private readonly StartingDefect? _next = coset + 1 < lattice.Cosets.Length ? new(motion, lattice, coset + 1) : null;
    private readonly Pinned _quadratics = new();
    private readonly Pinned[] _stages = [new(), new()];
    private double[] _rates = [];

    public GaborLattice Lattice => lattice;

    /// <summary>
    /// Forms f / (1 − weight·D(0)), in place or in a target, which is what a quadrature rule with that weight at s = 0 asks for.
    /// Returns the squared norms of the part that this suppresses, and of weight·D(0)f.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public SquaredNorms Apply(Patch patch, double weight, double depth, Block? target = null, Clock clock = default)
    {
        Block values = patch.Values, result = target ?? values;
        double[] own = RatesOn(patch.Axes, depth, clock), other = _next?.RatesOn(patch.Axes, depth, clock) ?? own;
        double suppressed = 0, defect = 0;
        for (int i = 0; i < values.Rows; i++)
        {
            Complex value = values[i, 0];
            double angle = weight * (own[i] + other[i]) / 2;
            double square = (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
            (suppressed, defect) = Math.Abs(angle) < SuppressingAngle
                ? (suppressed, defect + (angle * angle * square))
                : (suppressed + square, defect);
            result[i, 0] = Math.Abs(angle) < 1e100 ? value * new Complex(1, -angle) / (1 + (angle * angle)) : 0;
        }

        return new(patch.Cell * suppressed, patch.Cell * defect);
    }

    /// <summary>Whether <see cref="Apply"/> suppresses a value that it multiplies by this.</summary>
    public static bool Suppresses(Complex factor) => !(factor.Real * (1 + (SuppressingAngle * SuppressingAngle)) > 1);

    private double[] RatesOn(Band[] grid, double depth, Clock clock)
    {
        _batch.Clock = clock;
        Growth.Reserve(ref _rates, Patch.Size(grid));
        var rates = new RatesLoop(this, grid, depth);
        Lanes.Run(ref rates);
        return _rates;
    }

    [MethodImpl(Lanes.Hot)]
    private void Rates<T>(Band[] grid, double depth)
        where T : unmanaged, ILanes<T>
    {
        int d = grid.Length, centres = 1, largest = 1, size = Patch.Size(grid);
        for (int j = 0; j < d; j++)
        {
            _stencils[j].Tabulate<T>(grid[j], depth);
            centres = checked(centres * _stencils[j].Centres);
            largest = checked(largest * Math.Max(_stencils[j].Centres, grid[j].Points));
        }

        int stride = (centres + BatchSize - 1) / BatchSize * BatchSize;
        FitQuadratics<T>(stride);
        _stages[0].Reserve(largest);
        _stages[1].Reserve(largest);
        GridPotential.Fill(motion.Potential.AtTime(_batch.Clock.Reading), grid, _rates.AsSpan(0, size));
        for (int j = 0, inner = size; j < d; j++)
        {
            inner /= grid[j].Points;
            for (int at = 0; at < size;)
            {
                for (int x = 0; x < grid[j].Points; x++)
                {
                    for (int end = at + inner; at < end; at++)
                    {
                        _rates[at] *= _stencils[j].Totals[x];
                    }
                }
            }
        }

        fixed (double* rates = _rates)
        {
            // The terms of U are y_i·y_j, with −1 for a factor that is absent.
            for (int i = -1, term = 0; i < d; i++)
            {
                for (int j = i; j < d; j++, term++)
                {
                    double* sum = Convolve<T>(_quadratics.Start + ((long)term * stride), centres, grid, i, j);
                    Blas.Axpy<T>(i >= 0 && i == j ? -0.5 : -1, sum, rates, size);
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void FitQuadratics<T>(int stride)
        where T : unmanaged, ILanes<T>
    {
        BatchRows rows = _batch.Rows;
        int d = rows.Dimension, terms = Potential.ExpansionRows(d);
        Span<int> index = stackalloc int[d];
        _quadratics.Reserve((long)terms * stride);
        for (int first = 0; first < stride; first += BatchSize)
        {
            for (int n = 0; n < BatchSize; n++)
            {
                for (int j = 0; j < d; j++)
                {
                    rows.Position(j)[n] = lattice.Cosets[coset][j].Position[_stencils[j].FirstCentre + index[j]];
                }

                for (int j = d - 1; j >= 0 && ++index[j] == _stencils[j].Centres; j--)
                {
                    index[j] = 0;
                }
            }

            _batch.Launch<T>();
            for (int term = 0; term < terms; term++)
            {
                for (int n = 0; n < BatchSize; n += T.Count)
                {
                    T value = T.Load(rows.Quadratic + (term * BatchSize) + n);
                    T.Store(_quadratics.Start + ((long)term * stride) + first + n,
                        T.IfLess(T.Abs(value), T.All(1e200), value, default));
                }
            }
        }
    }

    /// <summary>Σ_q Δq |g(y)|² y_i y_j source(q) on the grid, last axis first.</summary>
    [MethodImpl(Lanes.Hot)]
    private double* Convolve<T>(double* source, int size, Band[] grid, int i, int j)
        where T : unmanaged, ILanes<T>
    {
        for (int axis = grid.Length - 1, inner = 1; axis >= 0; inner *= grid[axis--].Points)
        {
            Stencil stencil = _stencils[axis];
            int outer = size / (stencil.Centres * inner), points = grid[axis].Points, length = stencil.Length;
            double* target = _stages[axis % 2].Start;
            size = outer * points * inner;
            new Span<double>(target, size).Clear();
            fixed (double* table = stencil.Weights((i == axis ? 1 : 0) + (j == axis ? 1 : 0)))
            {
                for (int o = 0; o < outer; o++)
                {
                    for (int x = 0; x < points; x++)
                    {
                        double* from = source + (((o * stencil.Centres) + stencil.Starts[x]) * inner),
                            weights = table + (x * length);
                        double* to = target + (((o * points) + x) * inner);
                        T sum = default;
                        for (int m = 0; inner == 1 && m < length; m += T.Count)
                        {
                            sum = T.MulAdd(T.Load(weights + m), T.Load(from + m), sum);
                        }

                        *to = T.Sum(sum);
                        for (int m = 0; inner > 1 && m < length; m++)
                        {
                            Blas.Axpy<T>(weights[m], from + (m * inner), to, inner);
                        }
                    }
                }
            }

            source = target;
        }

        return source;
    }

    private readonly struct RatesLoop(StartingDefect owner, Band[] grid, double depth) : IVectorLoop
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T> => owner.Rates<T>(grid, depth);
    }

    /// <summary>For each grid point of one axis: the nearby centres, and their weights Δq |g(y)|² yⁿ for n = 0, 1, 2.</summary>
    private sealed class Stencil(LatticeAxis axis)
    {
        public double[] Totals = [];
        public int[] Starts = [];
        private double[] _weights = [];
        private int _points;

        public int FirstCentre { get; private set; }

        public int Centres { get; private set; }

        public int Length { get; private set; }

        public Span<double> Weights(int power) => _weights.AsSpan(power * _points * Length, _points * Length);

        [MethodImpl(Lanes.Hot)]
        public void Tabulate<T>(Band band, double depth)
            where T : unmanaged, ILanes<T>
        {
            Comb comb = axis.Position;
            Length = Coefficients.RunStart((int)(2 * axis.Radius(depth / 2) / comb.Spacing) + Lanes.Count, Lanes.Count);
            (FirstCentre, Centres) = comb.Within(band.Position.Widen(((Length / 2.0) + 1) * comb.Spacing));
            _points = band.Points;
            Growth.Reserve(ref _weights, 3L * _points * Length);
            Growth.Reserve(ref Totals, _points);
            Growth.Reserve(ref Starts, _points);
            for (int x = 0; x < _points; x++)
            {
                Starts[x] = Math.Clamp(
                    (int)Math.Ceiling(((band[x] - comb[FirstCentre]) / comb.Spacing) - (Length / 2.0)), 0, Centres - Length);
                T total = default;
                fixed (double* plain = &_weights[x * Length])
                {
                    for (int m = 0; m < Length; m += T.Count)
                    {
                        T y = WideMath.Ramp<T>(band[x] - comb[FirstCentre + Starts[x] + m], -comb.Spacing),
                            window = axis.Window(y);
                        T weight = T.All(comb.Spacing) * window * window;
                        total += weight;
                        T.Store(plain + m, weight);
                        T.Store(plain + (_points * Length) + m, weight * y);
                        T.Store(plain + (2 * _points * Length) + m, weight * y * y);
                    }
                }

                Totals[x] = T.Sum(total);
            }
        }
    }
}
