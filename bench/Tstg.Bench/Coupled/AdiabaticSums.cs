using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Tstg.Bench.Study;

namespace Tstg.Bench.Coupled;

/// <summary>
/// The adiabatic populations as plain sums on a finer grid, with a bound on what a sharp crossing does to those.
/// </summary>
internal static class AdiabaticSums
{
    // A step adds up to 2^(n − 1) times its height in the differences of order n, and costs a sum half its height. A smooth
    // function hardly shows in them.
    private const int Order = 16;
    private const double Safety = 4;

    // The points of a line for two surfaces, which have a closed form, and the refinement otherwise.
    private const int LinePoints = 4096, LineFactor = 4, PlaneFactor = 2;

    private static readonly double[] Differences = [.. Enumerable.Range(0, Order + 1).Select(k =>
        (k % 2 == 0 ? 1 : -1) * Math.ScaleB(SpecialFunctions.Binomial(Order, k), -Order))];

    /// <summary>Points are left out that hold this probability in all.</summary>
    public static (double Value, double Error)[] Of(Setup setup, Spinor psi, double time, double negligible)
    {
        int n = setup.Surfaces;
        psi = psi.Refined(psi.Windows.Length > 1 ? PlaneFactor : Math.Max(LineFactor, n == 2 ? LinePoints / psi.Points : 0));
        double[][] entries =
            [.. setup.Entries.Select(entry => Spinor.Tabulate(psi.Windows, (u, v) => entry.Term.Value(u, v, time)))];
        double[][] weights = [.. psi.Parts.Select(_ => new double[psi.Points])];
        double[] probabilities = psi.Probabilities();
        var (matrix, cell) = (new double[n, n], psi.Cell);
        for (int i = 0; i < psi.Points; i++)
        {
            if (probabilities[i] < negligible / psi.Points)
            {
                continue;
            }

            Array.Clear(matrix);
            for (int e = 0; e < entries.Length; e++)
            {
                var (a, b, _) = setup.Entries[e];
                matrix[b, a] = matrix[a, b] += entries[e][i];
            }

            double[,] vectors = Eigenvectors(matrix);
            for (int k = 0; k < n; k++)
            {
                Complex amplitude = 0;
                for (int a = 0; a < n; a++)
                {
                    amplitude += vectors[a, k] * psi.Parts[a].Values[i];
                }

                weights[k][i] = cell * Wave.Squared(amplitude);
            }
        }

        return [.. weights.Select(own =>
            (own.Sum(), negligible
                + (Safety * psi.Windows.Select((_, axis) => Roughness(own, psi.Parts[0].Stride(axis))).Sum())))];
    }

    /// <summary>In columns, by rising eigenvalue.</summary>
    private static double[,] Eigenvectors(double[,] matrix)
    {
        if (matrix.GetLength(0) > 2)
        {
            // The solver fails on the subnormal numbers in a pulse's far tails.
            const double Vanishing = 1e-100;
            return Matrix<double>.Build.DenseOfArray(matrix).Map(entry => Math.Abs(entry) < Vanishing ? 0 : entry)
                .Evd(Symmetricity.Symmetric).EigenVectors.ToArray();
        }

        var (sin, cos) = Math.SinCos(Math.Atan2(2 * matrix[0, 1], matrix[0, 0] - matrix[1, 1]) / 2);
        return new[,] { { -sin, cos }, { cos, sin } };
    }

    private static double Roughness(double[] values, int stride)
    {
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double difference = 0;
            for (int k = 0; k <= Order; k++)
            {
                difference += Differences[k] * values[(i + (k * stride)) % values.Length];
            }

            sum += Math.Abs(difference);
        }

        return sum;
    }
}
