using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>ψ ← exp(−iA)ψ at each of some points, for a real symmetric matrix A that differs from point to point.</summary>
/// <param name="size">The number of rows of A.</param>
/// <param name="pairs">The places of its entries off the diagonal, each pair once.</param>
internal sealed unsafe class PointwiseExponential(int size, (int Row, int Column)[] pairs)
{
    /// <summary>The most points at once, and the length of each row of angles.</summary>
    public const int Chunk = 512;

    // Taylor's series loses two digits at this norm. Beyond as many such parts as A has rows, its eigenvectors are cheaper.
    private const double LargestPart = 4;

    [ThreadStatic]
    private static double[]? _angles;

    [ThreadStatic]
    private static double[]? _values;

    /// <summary>This thread's rows of A, cleared: the diagonal, and then the pairs. A few spare ones follow.</summary>
    public Span<double> Angles(int spare = 0)
    {
        int length = (size + pairs.Length + spare) * Chunk;
        _angles = _angles?.Length >= length ? _angles : new double[length];
        _angles.AsSpan(0, length).Clear();
        return _angles.AsSpan(0, length);
    }

    /// <summary>Applies the <see cref="Angles"/> to some points of a column that has a layer for each row of A.</summary>
    public void Apply(Span<double> angles, in Block column, int first, int count)
    {
        int points = column.Rows / size;
        if (pairs.Length == 0)
        {
            for (int a = 0; a < size; a++)
            {
                Blas.Turn(column.RowRange((a * points) + first, count), angles[(a * Chunk)..], -1);
            }

            return;
        }

        double[] values = _values = _values?.Length >= 2 * size * Chunk ? _values : new double[2 * size * Chunk];
        for (int row = 0; row < 2 * size; row++)
        {
            Part(column, row, points, first, count).CopyTo(values.AsSpan(row * Chunk));
            values.AsSpan((row * Chunk) + count, Lanes.Pad(count) - count).Clear();
        }

        fixed (double* a = angles, psi = values)
        {
            var loop = new Loop(size, pairs, a, psi, count);
            Lanes.Run(ref loop);
        }

        for (int row = 0; row < 2 * size; row++)
        {
            values.AsSpan(row * Chunk, count).CopyTo(Part(column, row, points, first, count));
        }

        static Span<double> Part(in Block column, int row, int points, int first, int count) =>
            (row % 2 == 0 ? column.Re : column.Im).AsSpan(column.Offset + (row / 2 * points) + first, count);
    }

    private readonly struct Loop(int size, (int Row, int Column)[] pairs, double* angles, double* values, int count) : IVectorLoop
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            if (size == 2)
            {
                OfTwo<T>();
            }
            else
            {
                BySeries<T>();
            }
        }

        [MethodImpl(Lanes.Inline)]
        private static Wide<T> TimesMinusI<T>(Wide<T> z)
            where T : unmanaged, ILanes<T> => new(z.Im, -z.Re);

        /// <summary>With A = m + B and B² = r², exp(−iA) = exp(−im)·(cos r − iB sin(r)/r).</summary>
        [MethodImpl(Lanes.Hot)]
        private void OfTwo<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int n = 0; n < count; n += T.Count)
            {
                T first = T.Load(angles + n), second = T.Load(angles + Chunk + n), off = T.Load(angles + (2 * Chunk) + n);
                T half = T.All(0.5) * (first - second), r = T.Sqrt(T.MulAdd(half, half, T.MulAdd(off, off, T.All(1e-280))));
                var (sin, cos) = T.SinCos(r);
                var (down, along) = T.SinCos(T.All(-0.5) * (first + second));
                Wide<T> phase = new(along, down), a = Load<T>(0, n) * phase, b = Load<T>(1, n) * phase;
                T ratio = sin / r;
                Store(0, n, (a * cos) + TimesMinusI(((a * half) + (b * off)) * ratio));
                Store(1, n, (b * cos) + TimesMinusI(((a * off) - (b * half)) * ratio));
            }
        }

        [MethodImpl(Lanes.Hot)]
        private void BySeries<T>()
            where T : unmanaged, ILanes<T>
        {
            Wide<T>* sum = stackalloc Wide<T>[size], term = stackalloc Wide<T>[size], next = stackalloc Wide<T>[size];
            T* rows = stackalloc T[size];
            for (int n = 0; n < count; n += T.Count)
            {
                T highest = T.Load(angles + n), lowest = highest, reach = default;
                for (int a = 0; a < size; a++)
                {
                    T own = T.Load(angles + (a * Chunk) + n);
                    (highest, lowest, rows[a], sum[a]) = (T.Max(highest, own), -T.Max(-lowest, -own), default, Load<T>(a, n));
                }

                for (int e = 0; e < pairs.Length; e++)
                {
                    T own = T.Abs(T.Load(angles + ((size + e) * Chunk) + n));
                    (rows[pairs[e].Row], rows[pairs[e].Column]) = (rows[pairs[e].Row] + own, rows[pairs[e].Column] + own);
                    reach = T.Max(reach, T.Max(rows[pairs[e].Row], rows[pairs[e].Column]));
                }

                T centre = T.All(0.5) * (highest + lowest);
                double norm = T.Largest(highest - centre + reach), parts = Math.Ceiling(norm / LargestPart);
                if (parts > size)
                {
                    ByEigenvectors(n, Math.Min(n + T.Count, count));
                    continue;
                }

                for (int part = 0; part < parts; part++)
                {
                    new Span<Wide<T>>(sum, size).CopyTo(new(term, size));
                    double bound = 1;
                    for (int k = 1; (bound *= norm / parts / k) > Rounding.Unit / 8; k++)
                    {
                        Multiply(n, centre, term, next);
                        for (int a = 0; a < size; a++)
                        {
                            sum[a] += term[a] = TimesMinusI(next[a] * T.All(1 / (parts * k)));
                        }
                    }
                }

                var (down, along) = T.SinCos(-centre);
                for (int a = 0; a < size; a++)
                {
                    Store(a, n, sum[a] * new Wide<T>(along, down));
                }
            }
        }

        /// <summary>(A − centre)·source.</summary>
        [MethodImpl(Lanes.Inline)]
        private void Multiply<T>(int n, T centre, Wide<T>* source, Wide<T>* target)
            where T : unmanaged, ILanes<T>
        {
            for (int a = 0; a < size; a++)
            {
                target[a] = source[a] * (T.Load(angles + (a * Chunk) + n) - centre);
            }

            for (int e = 0; e < pairs.Length; e++)
            {
                T entry = T.Load(angles + ((size + e) * Chunk) + n);
                target[pairs[e].Row] += source[pairs[e].Column] * entry;
                target[pairs[e].Column] += source[pairs[e].Row] * entry;
            }
        }

        [MethodImpl(Lanes.Hot)]
        private void ByEigenvectors(int first, int end)
        {
            Span<double> matrix = stackalloc double[size * size], basis = stackalloc double[size * size];
            Span<Complex> turned = stackalloc Complex[size];
            for (int n = first; n < end; n++)
            {
                matrix.Clear();
                basis.Clear();
                turned.Clear();
                for (int e = 0; e < size + pairs.Length; e++)
                {
                    var (a, b) = e < size ? (e, e) : pairs[e - size];
                    matrix[(a * size) + b] = matrix[(b * size) + a] = angles[(e * Chunk) + n];
                    basis[a * (size + 1)] = 1;
                }

                Jacobi.Diagonalise(matrix, size, size, basis);
                for (int k = 0; k < size; k++)
                {
                    Complex weight = 0;
                    for (int a = 0; a < size; a++)
                    {
                        weight += basis[(k * size) + a] * new Complex(
                            values[(2 * a * Chunk) + n], values[(((2 * a) + 1) * Chunk) + n]);
                    }

                    weight *= Complex.FromPolarCoordinates(1, -matrix[k * (size + 1)]);
                    for (int a = 0; a < size; a++)
                    {
                        turned[a] += basis[(k * size) + a] * weight;
                    }
                }

                for (int a = 0; a < size; a++)
                {
                    (values[(2 * a * Chunk) + n], values[(((2 * a) + 1) * Chunk) + n]) = (turned[a].Real, turned[a].Imaginary);
                }
            }
        }

        [MethodImpl(Lanes.Inline)]
        private Wide<T> Load<T>(int layer, int n)
            where T : unmanaged, ILanes<T> =>
            new(T.Load(values + (2 * layer * Chunk) + n), T.Load(values + (((2 * layer) + 1) * Chunk) + n));

        [MethodImpl(Lanes.Inline)]
        private void Store<T>(int layer, int n, Wide<T> value)
            where T : unmanaged, ILanes<T>
        {
            T.Store(values + (2 * layer * Chunk) + n, value.Re);
            T.Store(values + (((2 * layer) + 1) * Chunk) + n, value.Im);
        }
    }
}
