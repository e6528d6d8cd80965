using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>Products of real matrices.</summary>
internal static unsafe class RealGemm
{
    /// <summary>C = A·B, where C shares no storage with the factors.</summary>
    public static void Multiply(RealMatrix a, RealMatrix b, RealMatrix c)
    {
        var loop = new Product(a, b, c);
        Lanes.Run(ref loop);
    }

    /// <summary>A·Bᵀ: the inner products of the rows.</summary>
    public static RealMatrix Overlaps(RealMatrix a, RealMatrix b)
    {
        var overlaps = new RealMatrix(a.Rows, b.Rows);
        var loop = new RowProducts(a, b, overlaps);
        Lanes.Run(ref loop);
        return overlaps;
    }

    /// <summary>
    /// Applies a matrix, given with its transpose, to one axis of a contiguous tensor. Its stride is <paramref name="inner"/>.
    /// </summary>
    public static void Along(RealMatrix matrix, RealMatrix transposed, int inner, RealMatrix source, RealMatrix target)
    {
        int outer = source.Rows * source.Columns / (inner * matrix.Columns);
        if (inner == 1)
        {
            Multiply(source.Reshape(outer), transposed, target.Reshape(outer));
            return;
        }

        (source, target) = (source.Reshape(outer * matrix.Columns), target.Reshape(outer * matrix.Rows));
        for (int n = 0; n < outer; n++)
        {
            Multiply(matrix, source.RowRange(n * matrix.Columns, matrix.Columns), target.RowRange(n * matrix.Rows, matrix.Rows));
        }
    }

    /// <summary>Applies one matrix to each of the last axes of a contiguous tensor, and keeps its rows.</summary>
    public static RealMatrix Transform(RealMatrix values, IReadOnlyList<RealMatrix> matrices)
    {
        for (int j = matrices.Count - 1, inner = 1; j >= 0; inner *= matrices[j--].Rows)
        {
            var next = new RealMatrix(values.Rows, checked(values.Columns / matrices[j].Columns * matrices[j].Rows));
            Along(matrices[j], matrices[j].Transposed(), inner, values, next);
            values = next;
        }

        return values;
    }

    /// <summary>Tiles at the far ends overlap their neighbours, so there are no remainders.</summary>
    private readonly struct Product(RealMatrix a, RealMatrix b, RealMatrix c) : IVectorLoop
    {
        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            if (c.Columns < T.Count && T.Count > 1)
            {
                Run<Lanes64>();
                return;
            }

            fixed (double* left = a.Data, right = b.Data, result = c.Data)
            {
                for (int column = 0; column < c.Columns; column += 2 * T.Count)
                {
                    int first = Math.Min(column, c.Columns - T.Count), second = Math.Min(column + T.Count, c.Columns - T.Count);
                    for (int row = 0; row < c.Rows; row += 4)
                    {
                        Tile<T>(
                            left + a.Offset + ((long)row * a.Stride), right + b.Offset + first,
                            result + c.Offset + ((long)row * c.Stride) + first, c.Rows - 1 - row, second - first);
                    }
                }
            }
        }

        [MethodImpl(Lanes.Hot)]
        private void Tile<T>(double* x, double* y, double* z, long below, long apart)
            where T : unmanaged, ILanes<T>
        {
            long one = Math.Min(1, below), two = Math.Min(2, below), three = Math.Min(3, below), step = b.Stride;
            long x1 = one * a.Stride, x2 = two * a.Stride, x3 = three * a.Stride;
            T p0 = default, p1 = default, p2 = default, p3 = default, q0 = default, q1 = default, q2 = default, q3 = default;
            for (double* end = x + a.Columns; x < end; x++, y += step)
            {
                T p = T.Load(y), q = T.Load(y + apart), u = T.All(x[0]), v = T.All(x[x1]);
                (p0, q0, p1, q1) = (T.MulAdd(u, p, p0), T.MulAdd(u, q, q0), T.MulAdd(v, p, p1), T.MulAdd(v, q, q1));
                (u, v) = (T.All(x[x2]), T.All(x[x3]));
                (p2, q2, p3, q3) = (T.MulAdd(u, p, p2), T.MulAdd(u, q, q2), T.MulAdd(v, p, p3), T.MulAdd(v, q, q3));
            }

            Store(z, apart, p0, q0);
            Store(z + (one * c.Stride), apart, p1, q1);
            Store(z + (two * c.Stride), apart, p2, q2);
            Store(z + (three * c.Stride), apart, p3, q3);
        }

        [MethodImpl(Lanes.Inline)]
        private static void Store<T>(double* z, long apart, T first, T second)
            where T : unmanaged, ILanes<T>
        {
            T.Store(z, first);
            T.Store(z + apart, second);
        }
    }

    private readonly struct RowProducts(RealMatrix a, RealMatrix b, RealMatrix c) : IVectorLoop
    {
        // Pieces of rows this long stay in the cache while all pairs pass over them.
        private const int Piece = 1024;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int whole = a.Columns / T.Count * T.Count;
            for (int start = 0; start < whole; start += Piece)
            {
                Sum<T>(start, Math.Min(whole, start + Piece));
            }

            if (whole < a.Columns)
            {
                Sum<Lanes64>(whole, a.Columns);
            }
        }

        [MethodImpl(Lanes.Hot)]
        private void Sum<T>(int start, int end)
            where T : unmanaged, ILanes<T>
        {
            fixed (double* left = a.Data, right = b.Data)
            {
                for (int j = 0; j < b.Rows; j += 4)
                {
                    long last = b.Rows - 1 - j, step = b.Stride;
                    double* y0 = right + b.Offset + (j * step), y1 = y0 + (Math.Min(1, last) * step);
                    double* y2 = y0 + (Math.Min(2, last) * step), y3 = y0 + (Math.Min(3, last) * step);
                    for (int i = 0; i < a.Rows; i++)
                    {
                        double* x = left + a.Offset + ((long)i * a.Stride);
                        T s0 = default, s1 = default, s2 = default, s3 = default;
                        for (int k = start; k < end; k += T.Count)
                        {
                            T u = T.Load(x + k);
                            (s0, s1) = (T.MulAdd(u, T.Load(y0 + k), s0), T.MulAdd(u, T.Load(y1 + k), s1));
                            (s2, s3) = (T.MulAdd(u, T.Load(y2 + k), s2), T.MulAdd(u, T.Load(y3 + k), s3));
                        }

                        ReadOnlySpan<double> sums = [T.Sum(s0), T.Sum(s1), T.Sum(s2), T.Sum(s3)];
                        for (int n = 0; n < sums.Length && n <= last; n++)
                        {
                            c[i, j + n] += sums[n];
                        }
                    }
                }
            }
        }
    }
}
