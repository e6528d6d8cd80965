using System.Buffers;

namespace Tstg.Numerics;

/// <summary>
/// The lowest eigenvectors of a real symmetric operator, by Knyazev's locally optimal block preconditioned conjugate gradients.
/// Each round is Rayleigh–Ritz on an orthonormal basis of the vectors, their last changes and their preconditioned residuals.
/// </summary>
/// <param name="multiply">Writes the operator times the first row into the second.</param>
/// <param name="precondition">Applies an approximate inverse to a row in place, given its height above the lowest value.</param>
/// <param name="workers">They share out the rows.</param>
/// <param name="cancellation">Ends the work early.</param>
internal sealed class Lobpcg(
    Action<RealMatrix, RealMatrix> multiply, Action<RealMatrix, double> precondition, Workers workers,
    CancellationToken cancellation)
{
    /// <summary>The rows that are held for each vector, with those of the start and the result.</summary>
    public const int RowsPerVector = 8;

    private const int ColumnsPerTask = 1024;

    // A direction with less than this share of the Gram matrix is mostly rounding.
    private const double Dependent = 1e-12;

    /// <summary>Iterates until each residual is within what a function of the values allows, or for so many rounds.</summary>
    public (double[] Values, RealMatrix Vectors, double[] Residuals) Solve(
        RealMatrix start, Func<double[], double[]> allowed, int mostRounds)
    {
        RealMatrix basis = new(3 * start.Rows, start.Columns), images = new(3 * start.Rows, start.Columns), known = new(0, 0);
        start.CopyTo(basis);
        int count = Orthonormalise(basis, 0, start.Rows), size = count;
        int[] active = [];
        for (int round = 0; ; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            int old = known.Rows;
            workers.For(size - old, (i, _) => multiply(basis.RowRange(old + i, 1), images.RowRange(old + i, 1)));
            RealMatrix added = RealGemm.Overlaps(images.RowRange(old, size - old), basis.RowRange(0, size));
            RealMatrix projected = RealMatrix.Create(size, size, (i, j) =>
                Math.Max(i, j) < old ? known[i, j] : added[Math.Max(i, j) - old, Math.Min(i, j)]);
            var (values, vectors) = projected.Eigen();
            RealMatrix kept = WithChanges(vectors, count, active);
            Combine(kept, basis.RowRange(0, size), basis, isAdded: false);
            Combine(kept, images.RowRange(0, size), images, isAdded: false);
            known = RealGemm.Overlaps(kept.Times(projected), kept);

            RealMatrix residuals = basis.RowRange(kept.Rows, count);
            var norms = new double[count];
            workers.For(count, (i, _) =>
            {
                images.Row(i).CopyTo(residuals.Row(i));
                RealMatrix.Add(-values[i], basis.Row(i), residuals.Row(i));
                norms[i] = residuals.Norm(i);
            });
            double[] limits = allowed(values[..count]);
            active = [.. Enumerable.Range(0, count).Where(i => norms[i] > limits[i])];
            if (active.Length == 0 || round == mostRounds || size == old)
            {
                return (values[..count], basis.RowRange(0, count).Copy(), norms);
            }

            workers.For(active.Length, (n, _) => precondition(residuals.RowRange(active[n], 1), values[active[n]] - values[0]));
            for (int n = 0; n < active.Length; n++)
            {
                residuals.Row(active[n]).CopyTo(residuals.Row(n));
            }

            size = kept.Rows + Orthonormalise(basis, kept.Rows, active.Length);
        }
    }

    /// <summary>The lowest Ritz vectors, and then what else the active ones have changed by.</summary>
    private RealMatrix WithChanges(RealMatrix vectors, int count, int[] active)
    {
        var kept = new RealMatrix(count + active.Length, vectors.Columns);
        vectors.RowRange(0, count).CopyTo(kept);
        for (int n = 0; n < active.Length; n++)
        {
            vectors.Row(active[n])[count..].CopyTo(kept.Row(count + n)[count..]);
        }

        return kept.RowRange(0, count + Orthonormalise(kept, count, Math.Min(active.Length, vectors.Columns - count)));
    }

    /// <summary>Makes some rows orthonormal, also to all before them. Returns how many are independent.</summary>
    private int Orthonormalise(RealMatrix basis, int first, int count)
    {
        for (int pass = 0; pass < 2 && count > 0; pass++)
        {
            RealMatrix rows = basis.RowRange(first, count), before = basis.RowRange(0, first);
            RealMatrix shares = RealGemm.Overlaps(rows, before);
            RealMatrix.Scale(-1, shares.Data);
            Combine(shares, before, rows, isAdded: true);
            RealMatrix gram = RealGemm.Overlaps(rows, rows);
            double[] scales = [.. Enumerable.Range(0, count).Select(i =>
                gram[i, i] + Math.Pow(shares.Norm(i), 2) is > 0 and var square ? 1 / Math.Sqrt(square) : 0)];
            var (weights, axes) = RealMatrix.Create(count, count, (i, j) => gram[i, j] * scales[i] * scales[j]).Eigen();
            int dropped = weights.Count(weight => !(weight > Dependent));
            RealMatrix mixing = RealMatrix.Create(count - dropped, count, (i, j) =>
                axes[dropped + i, j] * scales[j] / Math.Sqrt(weights[dropped + i]));
            Combine(mixing, rows, rows, isAdded: false);
            count -= dropped;
        }

        return count;
    }

    /// <summary>Writes or adds mixing·rows to the first rows of a target, which may be the rows themselves.</summary>
    private void Combine(RealMatrix mixing, RealMatrix rows, RealMatrix target, bool isAdded) =>
        workers.For((rows.Columns + ColumnsPerTask - 1) / ColumnsPerTask, (task, _) =>
        {
            int first = task * ColumnsPerTask, width = Math.Min(ColumnsPerTask, rows.Columns - first);
            var part = new RealMatrix(ArrayPool<double>.Shared.Rent(mixing.Rows * width), 0, mixing.Rows, width, width);
            RealGemm.Multiply(mixing, rows.ColumnRange(first, width), part);
            for (int i = 0; i < part.Rows; i++)
            {
                if (isAdded)
                {
                    RealMatrix.Add(1, part.Row(i), target.Row(i)[first..]);
                }
                else
                {
                    part.Row(i).CopyTo(target.Row(i)[first..]);
                }
            }

            ArrayPool<double>.Shared.Return(part.Data);
        });
}
