using System.Collections.Concurrent;

namespace Tstg.Bench.Breaks;

/// <summary>The reference's own polynomials on [−1, 1], and Gauss's quadrature.</summary>
internal static class Legendre
{
    private const int NewtonSteps = 6;
    private static readonly ConcurrentDictionary<int, (double X, double Weight)[]> Rules = new();

    /// <summary>
    /// A basis of the polynomials, and its derivatives: first (1 − x)/2, last (1 + x)/2, and between them the integrals of Pₙ
    /// from −1, which are (Pₙ₊₁ − Pₙ₋₁)/(2n + 1) and vanish at both ends.
    /// </summary>
    public static void Shapes(double x, Span<double> values, Span<double> slopes)
    {
        (values[0], slopes[0], values[^1], slopes[^1]) = ((1 - x) / 2, -0.5, (1 + x) / 2, 0.5);
        double before = 1, p = x;
        for (int n = 1; n < values.Length - 1; n++)
        {
            double next = Next(n, x, p, before);
            (values[n], slopes[n], before, p) = ((next - before) / ((2 * n) + 1), p, p, next);
        }
    }

    /// <summary>Gauss's rule from a to b, on panels that end at the cuts and are no longer than given.</summary>
    public static IEnumerable<(double U, double Weight)> Nodes(
        double a, double b, IEnumerable<double> cuts, int points, double longest = double.PositiveInfinity)
    {
        double[] ends = a < b ? [a, .. cuts.Where(cut => cut > a && cut < b).Distinct().Order(), b] : [];
        foreach (var (left, right) in ends.Zip(ends.Skip(1)))
        {
            int panels = 1 + (int)((right - left) / longest);
            double half = (right - left) / (2 * panels);
            for (int panel = 0; panel < panels; panel++)
            {
                foreach (var (x, weight) in Rule(points))
                {
                    yield return (left + (half * ((2 * panel) + 1 + x)), half * weight);
                }
            }
        }
    }

    public static (double X, double Weight)[] Rule(int points) =>
        Rules.GetOrAdd(points, n => [.. Enumerable.Range(0, n).Select(i => Root(i, n))]);

    private static double Next(int n, double x, double p, double before) =>
        ((((2 * n) + 1) * x * p) - (n * before)) * (1.0 / (n + 1));

    // Newton's method for a zero of Pₙ, whose weight is 2 / ((1 − x²) Pₙ′²).
    private static (double X, double Weight) Root(int i, int n)
    {
        double x = -Math.Cos(Math.PI * (i + 0.75) / (n + 0.5)), slope = 0;
        for (int step = 0; step < NewtonSteps; step++)
        {
            double before = 1, p = x;
            for (int m = 1; m < n; m++)
            {
                (before, p) = (p, Next(m, x, p, before));
            }

            slope = n * (before - (x * p)) / (1 - (x * x));
            x -= p / slope;
        }

        return (x, 2 / ((1 - (x * x)) * slope * slope));
    }
}
