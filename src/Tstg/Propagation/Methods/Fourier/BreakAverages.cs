using Tstg.Grids;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// Values at the points of a grid place a step only to within a cell, which is an error of first order. Near a break V is
/// therefore averaged with a sharpened hat function, whose sums integrate a step times any quadratic exactly.
/// </summary>
internal static class BreakAverages
{
    // The cells that the kernel reaches to each side, and the samples in each for one, two and three coordinates.
    private const int Reach = 2;
    private static readonly int[] SamplesPerCell = [256, 12, 3];

    // Beyond this many samples the averages would take longer than the run.
    private const double MostSamples = 1e8;

    /// <summary>Replaces the values near breaks, and returns each such point with the range of V around it.</summary>
    public static Dictionary<int, double> Apply(RunContext run, Hamiltonian surface, Band[] axes, double[] values)
    {
        List<int[]> near = [];
        int samples = SamplesPerCell[axes.Length - 1];
        Find(new int[axes.Length], Array.ConvertAll(axes, axis => axis.Points));
        double[] kernel = [.. Enumerable.Range(0, 2 * Reach * samples).Select(n => Kernel(((n + 0.5) / samples) - Reach))];
        double[] weights = near.Count == 0 ? []
            : axes.Aggregate((double[])[1], (all, _) => [.. all.SelectMany(outer => kernel.Select(w => outer * w / samples))]);
        var jumps = new (int Point, double Range)[near.Count * (double)weights.Length < MostSamples ? near.Count : 0];

        // A wall higher than the grid's own energies would only get thicker, and have wells beside it.
        double highest = axes.Min(axis => Hamiltonian.Kinetic(Math.Pow(Math.PI / axis.Spacing, 2))) / 2;
        run.Workers.For(jumps.Length, (n, _) =>
        {
            run.Cancellation.ThrowIfCancellationRequested();
            double[] around = surface.Tabulate([.. axes.Select((axis, j) => new Band(
                axis[near[n][j] - Reach] + (axis.Spacing / samples / 2), axis.Spacing / samples, kernel.Length, 0))]);
            var (mean, low, high) = (0.0, around[0], around[0]);
            for (int i = 0; i < around.Length; i++)
            {
                (mean, low, high) = (mean + (weights[i] * around[i]), Math.Min(low, around[i]), Math.Max(high, around[i]));
            }

            int point = near[n].Select((index, j) => index * Patch.Size(axes.AsSpan(j + 1))).Sum();
            (values[point], jumps[n]) = high - low < highest ? (mean, (point, high - low)) : (values[point], (point, 0));
        });
        return jumps.ToDictionary();

        void Find(int[] first, int[] count)
        {
            int j = Array.IndexOf(count, count.Max()), half = count[j] / 2;
            if (!surface.MayBreak(
                [.. axes.Select((axis, k) => new Interval(axis[first[k] - Reach], axis[first[k] + count[k] - 1 + Reach]))]))
            {
                return;
            }

            if (half == 0)
            {
                near.Add(first);
                return;
            }

            Find(first, [.. count[..j], half, .. count[(j + 1)..]]);
            Find([.. first[..j], first[j] + half, .. first[(j + 1)..]], [.. count[..j], count[j] - half, .. count[(j + 1)..]]);
        }
    }

    private static double Kernel(double cells) => ((14 * Hat(cells)) - Hat(cells - 1) - Hat(cells + 1)) / 12;

    private static double Hat(double cells) => Math.Max(0, 1 - Math.Abs(cells));
}
