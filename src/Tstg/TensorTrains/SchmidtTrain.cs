using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>A train in its singular vectors: bases and cores have orthonormal rows, in descending order of weight.</summary>
/// <param name="Train">The function. Its norm is in the first core.</param>
/// <param name="Bonds">The singular values of the bond on the left of each core; 1 for the first.</param>
/// <param name="Modes">The singular values of each coordinate against all others.</param>
/// <param name="Dropped">The norm of what the truncation that made it removed.</param>
internal sealed record SchmidtTrain(Train Train, double[][] Bonds, double[][] Modes, double Dropped)
{
    public double Norm => Math.Sqrt(Tail(Modes[0], 0));

    /// <summary>Truncates a train that is orthogonalised. The parts dropped are orthogonal, so their squares add.</summary>
    public static SchmidtTrain Truncate(Train train, double threshold)
    {
        Core[] cores = [.. train.Cores];
        Block[] bases = [.. train.Bases];
        double[][] bonds = new double[cores.Length][], modes = new double[cores.Length][];
        double dropped = 0;
        bonds[0] = [1];
        for (int j = cores.Length - 1; j >= 0; j--)
        {
            var (u, s, _) = Factorisation.Best.Svd(Factorisation.Best.Condense(cores[j].Modes));
            modes[j] = Keep(s, threshold, ref dropped);
            u = u.Slice(0, u.Rows, 0, modes[j].Length);
            (cores[j], bases[j]) = (cores[j].Transform(u.Adjoint()), u.Transposed().Times(bases[j]));
            if (j > 0)
            {
                (u, s, Block v) = Factorisation.Best.Svd(cores[j].Rows);
                bonds[j] = Keep(s, threshold, ref dropped);
                int rank = bonds[j].Length;
                cores[j] = cores[j] with { Values = v.RowRange(0, rank), Left = rank };
                cores[j - 1] = cores[j - 1].Before(u.Slice(0, u.Rows, 0, rank).ScaleColumns(bonds[j].AsRow()));
            }
        }

        return new(new(cores, bases), bonds, modes, Math.Sqrt(dropped));
    }

    /// <summary>The train with other local functions; the singular values stand if the change is unitary.</summary>
    public SchmidtTrain Map(Func<Block, int, Block> change) => this with { Train = Train.Map(change) };

    /// <summary>Rows Aᵢ for which Σ Aᵢ(x) conj(Aᵢ(x′)) is the reduced density matrix of this coordinate.</summary>
    public Block Orbitals(int coordinate) => Train.Bases[coordinate].ScaleRows(Modes[coordinate]);

    /// <summary>The distribution of this coordinate over its grid, with sum 1.</summary>
    public double[] Distribution(int coordinate) => Draws.Normalised(Orbitals(coordinate).ColumnWeights());

    public double[][] Distributions() => [.. Enumerable.Range(0, Modes.Length).Select(Distribution)];

    private static double[] Keep(double[] values, double threshold, ref double dropped)
    {
        int count = values.Length;
        while (count > 1 && Tail(values, count - 1) <= threshold * threshold)
        {
            count--;
        }

        dropped += Tail(values, count);
        return values[..count];
    }

    private static double Tail(double[] values, int first)
    {
        double sum = 0;
        foreach (double value in values.AsSpan(first))
        {
            sum += value * value;
        }

        return sum;
    }
}
