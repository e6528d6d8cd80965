using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// Cross approximation in one sweep. At each bond the function is evaluated on the matrix whose rows extend the prefixes chosen
/// so far by one coordinate, and whose columns are many sampled suffixes. Elimination with complete pivoting picks the rows that
/// interpolate all others: they are the next prefixes, and the interpolation is the core.
/// </summary>
internal static class Cross
{
    private const int FewestSuffixes = 64;
    private const int SuffixesPerPivot = 4;
    /// <summary>
    /// The function at (prefix, x, suffix), with a row for each prefix and point x of the coordinate that follows it, and a
    /// column for each of so many fresh random suffixes, scaled by its importance. At the last coordinate it has one column,
    /// unscaled.
    /// </summary>
    public delegate Block Fibres(int coordinate, IReadOnlyList<int[]> prefixes, int suffixes);

    /// <summary>
    /// Interpolates until no entry errs by more than the threshold, when weighted by the product of these weights.
    /// </summary>
    /// <exception cref="RankLimitException">That needs a rank above <paramref name="maxRank"/>.</exception>
    public static Train Approximate(Fibres fibres, IReadOnlyList<double[]> weights, double threshold, int maxRank)
    {
        var cores = new Core[weights.Count];
        List<int[]> prefixes = [[]];
        double[] inherited = [1];
        for (int j = 0; j < cores.Length - 1; j++)
        {
            double[] rowWeights = [.. inherited.SelectMany(parent => weights[j].Select(weight => parent * weight))];
            int points = weights[j].Length, suffixes = Math.Max(FewestSuffixes, (SuffixesPerPivot + 1) * prefixes.Count);
            var (interpolation, pivots) = Skeleton(fibres(j, prefixes, suffixes), rowWeights, threshold, maxRank);
            while (SuffixesPerPivot * pivots.Count > suffixes)
            {
                (interpolation, pivots) = Skeleton(fibres(j, prefixes, suffixes *= 2), rowWeights, threshold, maxRank);
            }

            cores[j] = new(interpolation, prefixes.Count, points, pivots.Count);
            double heaviest = pivots.Max(row => rowWeights[row]);
            inherited = [.. pivots.Select(row => rowWeights[row] / heaviest)];
            prefixes = [.. pivots.Select(row => (int[])[.. prefixes[row / points], row % points])];
        }

        cores[^1] = new(fibres(cores.Length - 1, prefixes, 1), prefixes.Count, weights[^1].Length, 1);
        return new(cores, [.. weights.Select(row => Block.Identity(row.Length))]);
    }

    // The matrix T and the pivot rows, with matrix ≈ T·matrix[pivots].
    private static (Block Interpolation, List<int> Pivots) Skeleton(Block matrix, double[] weights, double threshold, int maxRank)
    {
        Block rest = matrix.Padded(), interpolation = new(matrix.Rows, 0);
        List<int> pivots = [];
        var (row, column, largest) = Largest(rest, weights);
        if (largest == 0)
        {
            return (new(matrix.Rows, 1), [Array.IndexOf(weights, weights.Max())]);
        }

        for (threshold = Math.Max(threshold, Rounding.PerSweep * largest); pivots.Count == 0 || largest > threshold;)
        {
            RankLimitException.ThrowIfAbove(pivots.Count + 1, maxRank);
            Complex pivot = rest[row, column];
            Block factors = rest.Slice(0, rest.Rows, column, 1).ScaleColumns(Block.Column([-1 / pivot]));
            Gemm.Accumulate(factors, rest.RowRange(row, 1).Copy(), rest);
            rest.RowRange(row, 1).Clear();

            // T gains the column −factors, and its earlier columns are made to vanish on the new pivot.
            var wider = new Block(matrix.Rows, pivots.Count + 1);
            Blas.Add(1, interpolation, wider.Slice(0, matrix.Rows, 0, pivots.Count));
            Block change = wider.RowRange(row, 1).Copy();
            change[0, pivots.Count] = -1;
            Gemm.Accumulate(factors, change, wider);
            interpolation = wider;
            pivots.Add(row);
            (row, column, largest) = Largest(rest, weights);
        }

        return (interpolation, pivots);
    }

    [MethodImpl(Lanes.Hot)]
    private static (int Row, int Column, double Size) Largest(in Block matrix, double[] weights)
    {
        (int Row, int Column, double Size) best = default;
        for (int row = 0; row < matrix.Rows; row++)
        {
            ReadOnlySpan<double> re = matrix.RealRow(row), im = matrix.ImaginaryRow(row);
            for (int column = 0; column < re.Length; column++)
            {
                double size = weights[row] * (Math.Abs(re[column]) + Math.Abs(im[column]));
                if (size > best.Size)
                {
                    best = (row, column, size);
                }
            }
        }

        return best;
    }
}
