namespace Tstg.Potentials;

/// <summary>
/// Chooses four derivatives at each point of a table, to minimise Σ ∫ (f⁽ᵐ⁾/σₘ)² dx/h over the intervals and the orders 2 to 5,
/// where σₘ is the size of the divided differences of order m around the interval, and h its length. Where the points resolve
/// the curve the fifth order rules, and the fit is accurate; where they are sparse the low orders act as a tension.
/// </summary>
internal static class SplineFit
{
    private const int Jet = HermitePiece.Jet;
    private const int Free = Jet - 1;
    private const int Band = 2 * Free;
    private const int LowestOrder = 2;

    // No order of an interval may be stiffer than its softest by more than this, and none stiffer than rounding allows.
    private const double Contrast = 1e-5;
    private const double Rounding = 1e-15;

    private static readonly double[][,] Grams = [.. Enumerable.Range(0, Jet + 1).Select(HermitePiece.Gram)];

    /// <summary>The value and four derivatives at each of the ascending points.</summary>
    public static double[][] Jets(double[] x, double[] y)
    {
        int n = x.Length;
        double height = y.Max() > y.Min() ? y.Max() - y.Min() : 1, width = x[^1] - x[0];
        double[][] differences =
            Differences([.. x.Select(at => (at - x[0]) / width)], [.. y.Select(value => (value - y[0]) / height)]);

        // The unknowns are the derivatives in units of the height and the width. Row r holds the entries (r, r), (r, r + 1), ….
        var matrix = new double[n * Free, Band];
        var right = new double[n * Free];
        for (int i = 0; i + 1 < n; i++)
        {
            double h = (x[i + 1] - x[i]) / width;
            double[] weights = Weights(differences, i, h);
            for (int a = 0; a < Band; a++)
            {
                right[(i * Free) + a] -= Entry(weights, Index(a), Jet) * Math.Pow(h, Index(a) % Jet) * (y[i + 1] - y[i]) / height;
                for (int b = a; b < Band; b++)
                {
                    matrix[(i * Free) + a, b - a] += Entry(weights, Index(a), Index(b)) * Math.Pow(
                        h, (Index(a) % Jet) + (Index(b) % Jet));
                }
            }
        }

        Solve(matrix, right);
        return [.. y.Select((value, i) => Enumerable.Range(0, Jet)
            .Select(k => k == 0 ? value : right[(i * Free) + k - 1] * height / Math.Pow(width, k)).ToArray())];
    }

    private static int Index(int unknown) => unknown + 1 + (unknown / Free);

    private static double Entry(double[] weights, int a, int b)
    {
        double sum = 0;
        for (int order = LowestOrder; order <= Jet; order++)
        {
            sum += weights[order] * Grams[order][a, b];
        }

        return sum;
    }

    // differences[m][i] estimates the derivative of order m from the points i to i + m.
    private static double[][] Differences(double[] x, double[] y)
    {
        List<double[]> differences = [y];
        for (int order = 1; order <= Math.Min(Jet, x.Length - 1); order++)
        {
            double[] lower = differences[^1];
            differences.Add([.. lower.Skip(1).Select((next, i) => order * (next - lower[i]) / (x[i + order] - x[i]))]);
        }

        return [.. differences];
    }

    private static double[] Weights(double[][] differences, int interval, double h)
    {
        // An order that the table is too short to show counts as absent.
        var sizes = new double[Jet + 1];
        for (int order = LowestOrder; order < differences.Length; order++)
        {
            int first = Math.Max(0, interval + 1 - order), last = Math.Min(interval, differences[order].Length - 1);
            sizes[order] = differences[order][first..(last + 1)].Average(Math.Abs) * Math.Pow(h, order);
        }

        double floor = Math.Max(Contrast * sizes.Max(), Rounding);
        return Array.ConvertAll(sizes, size => 1 / Math.Pow(size + floor, 2));
    }

    // Gaussian elimination in the band, which needs no pivoting since the matrix is positive definite.
    private static void Solve(double[,] matrix, double[] right)
    {
        for (int row = 0; row < right.Length; row++)
        {
            for (int below = 1; below < Band && row + below < right.Length; below++)
            {
                double factor = matrix[row, below] / matrix[row, 0];
                right[row + below] -= factor * right[row];
                for (int column = below; column < Band; column++)
                {
                    matrix[row + below, column - below] -= factor * matrix[row, column];
                }
            }
        }

        for (int row = right.Length - 1; row >= 0; row--)
        {
            for (int column = 1; column < Band && row + column < right.Length; column++)
            {
                right[row] -= matrix[row, column] * right[row + column];
            }

            right[row] /= matrix[row, 0];
        }
    }
}
