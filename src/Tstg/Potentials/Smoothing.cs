namespace Tstg.Potentials;

/// <summary>
/// Moves each value of a table by at most its uncertainty, so that Σ (Δ⁵y/σ)² over the divided differences is least. Here σ is
/// their local size, so a steep wall counts no more than a flat tail. A logarithmic barrier keeps the bounds, and each of its
/// Newton steps is a banded least-squares problem. Rotations solve that, since clustered points would ruin the normal equations.
/// </summary>
internal static class Smoothing
{
    private const int Order = 5;
    private const int Width = Order + 1;

    // The barrier's weight falls by this factor in each of these steps, from where no value moves to where the bounds are met.
    private const double Easing = 0.6;
    private const int NewtonSteps = 60;

    // A step goes at most this share of the way to a bound.
    private const double ToBound = 0.95;

    /// <summary>The points are ascending.</summary>
    public static double[] Apply(double[] x, double[] y, double[] uncertainties)
    {
        if (x.Length <= Order || uncertainties.Max() == 0)
        {
            return y;
        }

        // The unknowns are the moves as shares of the uncertainties, and each row is scaled to what they could change it by.
        var (rows, values) = (new double[x.Length - Order][], new double[x.Length - Order]);
        for (int i = 0; i < rows.Length; i++)
        {
            double[] weights = Difference(x.AsSpan(i, Width));
            double value = weights.Select((weight, k) => weight * (y[i + k] - y[i])).Sum();
            double[] row = [.. weights.Select((weight, k) => weight * uncertainties[i + k])];
            double size = double.Epsilon + row.Sum(Math.Abs) + Math.Abs(value);
            (rows[i], values[i]) = (Array.ConvertAll(row, entry => entry / size), value / size);
        }

        var moves = new double[x.Length];
        for (int step = 0; step < NewtonSteps; step++)
        {
            double[] change = Newton(rows, values, moves, Math.Pow(Easing, Math.Min(step, 2 * NewtonSteps / 3)));
            double share = change.Select((by, i) => ToBound * (1 - (Math.Sign(by) * moves[i])) / Math.Abs(by)).Append(1).Min();
            moves = [.. moves.Zip(change, (move, by) => move + (share * by))];
        }

        return [.. y.Select((value, i) => value + (moves[i] * uncertainties[i]))];
    }

    /// <summary>The weights of the divided difference over some points, in units of their span.</summary>
    private static double[] Difference(ReadOnlySpan<double> x)
    {
        var weights = new double[x.Length];
        for (int k = 0; k < x.Length; k++)
        {
            weights[k] = 1;
            for (int j = 0; j < x.Length; j++)
            {
                weights[k] *= j == k ? 1 : (x[^1] - x[0]) / (x[k] - x[j]);
            }
        }

        return weights;
    }

    /// <summary>The step for ½‖values + rows·moves‖² − barrier·Σ log(1 − move²).</summary>
    private static double[] Newton(double[][] rows, double[] values, double[] moves, double barrier)
    {
        // Row i of the triangular factor has the columns from i on, and then its right-hand side.
        double[][] factor = Array.ConvertAll(moves, move =>
        {
            double room = 1 - (move * move), root = Math.Sqrt(2 * barrier * (1 + (move * move))) / room;
            return (double[])[root, .. new double[Order], -2 * barrier * move / room / root];
        });
        for (int i = 0; i < rows.Length; i++)
        {
            double[] row = [.. rows[i], -values[i] - rows[i].Select((entry, k) => entry * moves[i + k]).Sum()];
            for (int k = 0; k < Width; k++)
            {
                double[] pivot = factor[i + k];
                double length = double.Hypot(pivot[0], row[0]), cos = pivot[0] / length, sin = row[0] / length;
                for (int j = 0; j <= Width; j++)
                {
                    (pivot[j], row[j]) = ((cos * pivot[j]) + (sin * row[j]), (cos * row[j]) - (sin * pivot[j]));
                }

                Array.Copy(row, 1, row, 0, Order);
                row[Order] = 0;
            }
        }

        var change = new double[moves.Length + Order];
        for (int i = moves.Length - 1; i >= 0; i--)
        {
            change[i] = (factor[i][Width] - Enumerable.Range(1, Order).Sum(j => factor[i][j] * change[i + j])) / factor[i][0];
        }

        return change[..moves.Length];
    }
}
