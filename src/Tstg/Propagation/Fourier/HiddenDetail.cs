using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Propagation.Fourier;

/// <summary>
/// Looks inside a grid's cells for features of the potential that fall between its points, such as a thin barrier.
/// </summary>
internal static class HiddenDetail
{
    // Within a cell a smooth potential strays from its value at the corner by less than it varies among the neighbours.
    private const double Suspicious = 16;
    private const double Noise = 1e-9;

    // Steps of a low-discrepancy sequence in the unit cube: the fractional parts of the golden ratio, √2 and √3.
    private static readonly double[] Strides = [0.6180339887498949, 0.41421356237309515, 0.7320508075688772];

    /// <summary>
    /// The cells that hide something, each with how far V strays there from the <paramref name="seen"/> values.
    /// </summary>
    public static (int Cell, double Height)[] Find(
        Potential potential, Band[] axes, double[] seen, double[] staggered, double ceiling)
    {
        var heights = new double[seen.Length];
        for (int probe = 1; probe <= (axes.Length == 1 ? 64 : 16); probe++)
        {
            double[] inside = GridPotential.Tabulate(
                potential, [.. axes.Select((axis, j) => axis.Moved(probe * Strides[j] % 1))]);
            for (int i = 0; i < seen.Length; i++)
            {
                double height = Math.Abs(Math.Min(inside[i], ceiling) - seen[i]);
                heights[i] = height > heights[i] ? height : heights[i];
            }
        }

        int[] steps = [.. axes.Select((_, j) => Patch.Size(axes.AsSpan(j + 1)))];
        int[] neighbours = [steps.Sum(), .. steps, .. steps.Select(step => -step)];
        return [.. Enumerable.Range(0, seen.Length).Where(Hides).Select(i => (i, heights[i]))];

        bool Hides(int i) => heights[i] > (Suspicious * Math.Abs(staggered[i] - seen[i])) + (Noise * Math.Abs(seen[i]))
            && neighbours.All(step => heights[i] > Suspicious * Math.Abs(seen[(i + step + seen.Length) % seen.Length] - seen[i]));
    }
}
