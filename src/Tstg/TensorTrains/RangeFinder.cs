using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// Finds the space in which a random vector lies from samples of it. The samples that are not needed test the result.
/// </summary>
internal static class RangeFinder
{
    // The fewest samples that are kept back as the test.
    private const int Probes = 4;

    /// <summary>
    /// Orthonormal rows that span the known ones and as few samples as will do, but at least <paramref name="fewest"/>, with the
    /// share of the other samples' norm that they miss. That exceeds the threshold if there are too few samples.
    /// </summary>
    public static (Block Rows, double Missed) Find(Block known, Block samples, double threshold, int fewest)
    {
        var (lower, rows) = Factorisation.Best.Lq(known.Above(samples));
        double typical = (Blas.SquaredNorm(samples) / samples.Rows) + double.Epsilon;
        for (int count = Math.Min(known.Rows + fewest, rows.Rows); count < rows.Rows; count++)
        {
            int left = lower.Rows - count;
            double missed = Math.Sqrt(Blas.SquaredNorm(lower.Slice(count, left, count, rows.Rows - count)) / left / typical);
            if (!(missed > threshold) || left <= Probes)
            {
                return (rows.RowRange(0, count), missed);
            }
        }

        return (rows, 0);
    }
}
