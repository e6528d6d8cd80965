using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Tstg.Numerics;

/// <summary>exp(−itH)v for a Hermitian H that is known by its action, in the Krylov space of v.</summary>
internal static class Lanczos
{
    private const int SmallSpace = 6;
    private const int LargestSpace = 40;
    private const int MostHalvings = 8;
    private const int TimesSampled = 6;

    // The entries of the tridiagonal matrix are taken to grow by no more than this from one row to the next.
    private const double Growth = 2;

    /// <summary>The result, to within the accuracy in norm.</summary>
    /// <exception cref="ArithmeticException">H is not finite, or too large for any useful time.</exception>
    public static Block Evolve(Func<Block, Block> multiply, Block v, double time, double accuracy, int halvings = 0)
    {
        // The error is at most ‖v‖·Π (t·βₖ/k) over the couplings up to the first that is left out, and at most ‖v‖·t·β times the
        // largest weight that the last vector gets. The second bound costs more, and is the better one if H has outliers.
        List<Block> basis = [];
        List<double> diagonal = [], couplings = [];
        double norm = Math.Sqrt(Blas.SquaredNorm(v)), coupling = norm, series = norm;
        for (Block rest = v; norm != 0;)
        {
            var next = new Block(v.Rows, v.Columns);
            Blas.Add(1 / coupling, rest, next);
            rest = multiply(next);
            if (basis.Count > 0)
            {
                Blas.Add(-coupling, basis[^1], rest);
                couplings.Add(coupling);
            }

            basis.Add(next);
            diagonal.Add(Blas.Dot(next, rest).Real);
            Blas.Add(-diagonal[^1], next, rest);
            coupling = Math.Sqrt(Blas.SquaredNorm(rest));
            series *= Math.Abs(time) * coupling / basis.Count;
            if (!double.IsFinite(coupling) || halvings > MostHalvings)
            {
                throw new ArithmeticException("The exponential does not converge.");
            }

            // The next vector is known but for its diagonal entry. Taken along, it gains an order without a multiplication.
            if (series > accuracy
                && series * Math.Abs(time) * Growth * (coupling + Math.Abs(diagonal[^1] - diagonal[0])) <= accuracy)
            {
                Func<int, double, Complex> weight = Weights([.. diagonal, diagonal[^1]], [.. couplings, coupling]);
                return Combine([.. basis, rest], k => norm * weight(k, time) / (k == basis.Count ? coupling : 1));
            }

            if (series <= accuracy || (basis.Count >= SmallSpace && basis.Count % 2 == 0))
            {
                Func<int, double, Complex> weight = Weights(diagonal, couplings);
                if (series <= accuracy || Enumerable.Range(1, TimesSampled).All(n =>
                    norm * Math.Abs(time) * coupling * weight(basis.Count - 1, time * n / TimesSampled).Magnitude <= accuracy))
                {
                    return Combine(basis, k => norm * weight(k, time));
                }
            }

            if (basis.Count == LargestSpace)
            {
                return Evolve(
                    multiply, Evolve(multiply, v, time / 2, accuracy / 2, halvings + 1), time / 2, accuracy / 2, halvings + 1);
            }
        }

        return v;
    }

    // (k, t) ↦ entry k of the first column of exp(−itT), for the tridiagonal T.
    private static Func<int, double, Complex> Weights(List<double> diagonal, List<double> couplings)
    {
        int n = diagonal.Count;
        var modes =
            CreateMatrix.Dense(n, n, (i, j) => i == j ? diagonal[i] : Math.Abs(i - j) == 1 ? couplings[Math.Min(i, j)] : 0)
            .Evd(Symmetricity.Symmetric);
        return (k, time) => Enumerable.Range(0, n).Aggregate(Complex.Zero, (sum, m) =>
            sum + Complex.FromPolarCoordinates(
                modes.EigenVectors[k, m] * modes.EigenVectors[0, m], -time * modes.EigenValues[m].Real));
    }

    private static Block Combine(List<Block> basis, Func<int, Complex> weight)
    {
        Block sum = new(basis[0].Rows, basis[0].Columns), turned = new(sum.Rows, sum.Columns);
        for (int k = 0; k < basis.Count; k++)
        {
            Complex factor = weight(k);
            Blas.Add(factor.Real, basis[k], sum);
            Blas.Add(factor.Imaginary, basis[k], turned);
        }

        // Adds i times the second sum.
        for (int i = 0; i < sum.Re.Length; i++)
        {
            (sum.Re[i], sum.Im[i]) = (sum.Re[i] - turned.Im[i], sum.Im[i] + turned.Re[i]);
        }

        return sum;
    }
}
