using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.TensorTrains;

/// <summary>
/// Grid points at the narrow features of a function, which points drawn from the state would rarely hit. The grid is halved again
/// and again, and each time a half is drawn by its bound on the detail and by its probability.
/// </summary>
internal static class FeatureDraws
{
    // Detail finer than this many radians over the state's spread covers too few of the state's own draws.
    private const double Radians = 3;
    private const int Count = 16;

    // Stands in for the bound at a pole.
    private const double Largest = 1e100;

    /// <summary>None if the function has no detail above the threshold.</summary>
    public static int[][] Of(Formula function, Band[] axes, double[][] distributions, double threshold, Random random)
    {
        double[] waveNumbers = [.. axes.Zip(distributions, (axis, weights) => Radians / Spread(axis, weights))];
        Interval[] whole = Array.ConvertAll(axes, axis => axis.Position);
        int[] rough =
            [.. Enumerable.Range(0, axes.Length).Where(j => function.DetailBeyond(whole, j, waveNumbers[j]) > threshold)];
        return [.. Enumerable.Range(0, rough.Length > 0 ? Count : 0).Select(n => Descend(rough[n % rough.Length]))];

        int[] Descend(int along)
        {
            (int First, int End)[] sides = Array.ConvertAll(axes, axis => (0, axis.Points));
            for (int j = 0; Array.Exists(sides, side => side.End - side.First > 1); j = (j + 1) % sides.Length)
            {
                var (first, end) = sides[j];
                int middle = (first + end) / 2;
                if (middle > first)
                {
                    double low = Weight((first, middle)), high = Weight((middle, end));
                    sides[j] = random.NextDouble() * (low + high) < low ? (first, middle) : (middle, end);
                }

                double Weight((int First, int End) side)
                {
                    sides[j] = side;
                    Interval[] box = [.. sides.Select((own, k) => new Interval(axes[k][own.First], axes[k][own.End - 1]))];
                    double detail = Math.Min(function.DetailBeyond(box, along, waveNumbers[along]), Largest);
                    return (detail + threshold) * Math.Sqrt(distributions[j][side.First..side.End].Sum());
                }
            }

            return Array.ConvertAll(sides, side => side.First);
        }
    }

    private static double Spread(Band axis, double[] weights)
    {
        var (total, first, second) = (axis with { Origin = 0 }).Moments(weights);
        return Math.Max(Math.Sqrt(Math.Max(0, (second / total) - Math.Pow(first / total, 2))), axis.Spacing);
    }
}
