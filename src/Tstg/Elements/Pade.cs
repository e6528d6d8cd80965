using System.Collections.Concurrent;
using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Elements;

/// <summary>
/// The diagonal Padé approximant exp(−iz) ≈ Π −(z − conj σ)/(z − σ) with m poles σ. Each factor has modulus one on the real axis,
/// so the product is unitary however large z is.
/// </summary>
internal static class Pade
{
    /// <summary>The range of z grows faster than the number of poles, but hardly so beyond this.</summary>
    public const int MostPoles = 24;

    private const int NewtonSteps = 12;

    private static readonly ConcurrentDictionary<int, Complex[]> Known = [];

    /// <summary>The z up to which the error, at most m!² z^(2m+1) / ((2m)! (2m + 1)!), is this small.</summary>
    public static double Reach(int poles, double error)
    {
        double logarithm = Math.Log(error * ((2 * poles) + 1));
        for (int k = 1; k <= poles; k++)
        {
            logarithm += 2 * Math.Log(poles + k);
        }

        return Math.Exp(logarithm / ((2 * poles) + 1));
    }

    public static Complex[] Poles(int count) => Known.GetOrAdd(count, Find);

    /// <summary>
    /// The poles are −2i times the zeros of a reverse Bessel polynomial, whose coefficients would not fix them to rounding. Its
    /// differential equation does: Σⱼ 1/(xₖ − xⱼ) = 1 + m/xₖ. Newton's method starts from an arc near them.
    /// </summary>
    private static Complex[] Find(int m)
    {
        Complex[] x = [.. Enumerable.Range(0, m).Select(k => ((2.0 * k) + 1 - m) / (m + 0.5))
            .Select(t => (m + 0.5) * new Complex(-0.66 * Math.Pow(1 - (t * t), 0.55), 0.87 * t))];
        for (int step = 0; step < NewtonSteps; step++)
        {
            Complex[] residual = [.. x.Select((_, k) => Sum(k, gap => 1 / gap) - 1 - (m / x[k]))];
            Complex[,] inverse = SmallMatrix.Invert(SmallMatrix.Create(m, (k, j) => k == j
                ? (m / (x[k] * x[k])) - Sum(k, gap => 1 / (gap * gap))
                : 1 / ((x[k] - x[j]) * (x[k] - x[j])))).Inverse;
            x = [.. x.Select((root, k) => root - residual.Select((r, j) => inverse[k, j] * r).Aggregate(Complex.Add))];
        }

        return Array.ConvertAll(x, root => new Complex(0, -2) * root);

        Complex Sum(int k, Func<Complex, Complex> term) =>
            x.Where((_, j) => j != k).Aggregate(Complex.Zero, (sum, other) => sum + term(x[k] - other));
    }
}
