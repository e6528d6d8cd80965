using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>Averages and truncation under a product of one distribution for each coordinate.</summary>
internal static class Weighted
{
    // Added to the weights so that they can be divided out again.
    private const double Floor = 1e-10;

    /// <summary>
    /// The function truncated in the weighted norm, in which its rows are orthonormal and its singular values are given.
    /// </summary>
    /// <param name="train">The function.</param>
    /// <param name="distributions">The weight.</param>
    /// <param name="absolute">What may be dropped at each bond.</param>
    /// <param name="relative">The same, as a share of the function's norm; the larger counts.</param>
    public static SchmidtTrain Round(Train train, IReadOnlyList<double[]> distributions, double absolute, double relative)
    {
        Train weighted = train.Map((basis, j) => Weigh(basis, distributions[j], inverse: false)).Orthogonalised();
        double threshold = Math.Max(absolute, relative * Math.Sqrt(Blas.SquaredNorm(weighted.Cores[^1].Values)));
        return SchmidtTrain.Truncate(weighted, threshold).Map((basis, j) => Weigh(basis, distributions[j], inverse: true));
    }

    /// <summary>For each coordinate, the real function averaged over all the others.</summary>
    public static double[][] MeanFields(Train train, IReadOnlyList<double[]> distributions)
    {
        int d = train.Dimension;
        Block[] means = [.. train.Cores.Select((core, j) =>
            core.Transform(distributions[j].AsRow().Times(train.Bases[j].Transposed())).Rows)];
        var right = new Block[d];
        right[d - 1] = Block.Identity(1);
        for (int j = d - 1; j > 0; j--)
        {
            right[j - 1] = means[j].Times(right[j]);
        }

        var fields = new double[d][];
        Block left = Block.Identity(1);
        for (int j = 0; j < d; j++)
        {
            fields[j] = train.Cores[j].After(left).Before(right[j]).Rows.Times(train.Bases[j]).Re;
            left = left.Times(means[j]);
        }

        return fields;
    }

    private static Block Weigh(Block basis, double[] distribution, bool inverse) =>
        basis.ScaleColumns(
            Array.ConvertAll(distribution, p => inverse ? 1 / (Math.Sqrt(p) + Floor) : Math.Sqrt(p) + Floor).AsRow());
}
