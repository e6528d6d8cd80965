using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Potentials;

/// <summary>V at every point of a grid, in C order.</summary>
internal static class GridPotential
{
    private const int LargestBatch = 128;

    public static double[] Tabulate(Potential potential, Band[] grid)
    {
        var values = new double[Patch.Size(grid)];
        Evaluate(potential, grid, values, finite: false);
        return values;
    }

    /// <summary>At any points of one coordinate.</summary>
    public static double[] At(Potential potential, double[] points)
    {
        double[] padded = new double[Lanes.Pad(points.Length)], values = new double[padded.Length];
        Array.Fill(padded, points[^1]);
        points.CopyTo(padded, 0);
        potential.Values(padded, padded.Length, values);
        return values[..points.Length];
    }

    /// <summary>Where V is not finite it is taken as 0; the estimate of roughness accounts for that.</summary>
    public static void Fill(Potential potential, ReadOnlySpan<Band> grid, Span<double> values) =>
        Evaluate(potential, grid, values, finite: true);

    [MethodImpl(Lanes.Hot)]
    private static void Evaluate(Potential potential, ReadOnlySpan<Band> grid, Span<double> values, bool finite)
    {
        int d = grid.Length, count = Math.Min(LargestBatch, Lanes.Pad(values.Length));
        Span<double> points = stackalloc double[d * count], batch = stackalloc double[count];
        Span<int> index = stackalloc int[d];
        for (int first = 0; first < values.Length; first += count)
        {
            for (int n = 0; n < count; n++)
            {
                for (int j = 0; j < d; j++)
                {
                    points[(j * count) + n] = grid[j][index[j]];
                }

                for (int j = d - 1; j >= 0 && ++index[j] == grid[j].Points; j--)
                {
                    index[j] = 0;
                }
            }

            potential.Values(points, count, batch);
            for (int n = 0; n < Math.Min(count, values.Length - first); n++)
            {
                values[first + n] = !finite || double.IsFinite(batch[n]) ? batch[n] : 0;
            }
        }
    }
}
