using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.PhaseSpace.Sparse;

internal static class GridPotential
{
    private const int BatchSize = 128;

    /// <summary>
    /// V on a grid, in C order. Where it is not finite it is taken as 0; the estimate of roughness accounts for that.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static void Fill(Potential potential, ReadOnlySpan<Band> grid, Span<double> values)
    {
        int d = grid.Length;
        Span<double> points = stackalloc double[d * BatchSize], batch = stackalloc double[BatchSize];
        Span<int> index = stackalloc int[d];
        for (int first = 0; first < values.Length; first += BatchSize)
        {
            for (int n = 0; n < BatchSize; n++)
            {
                for (int j = 0; j < d; j++)
                {
                    points[(j * BatchSize) + n] = grid[j][index[j]];
                }

                for (int j = d - 1; j >= 0 && ++index[j] == grid[j].Points; j--)
                {
                    index[j] = 0;
                }
            }

            potential.Values(points, BatchSize, batch);
            for (int n = 0; n < Math.Min(BatchSize, values.Length - first); n++)
            {
                values[first + n] = double.IsFinite(batch[n]) ? batch[n] : 0;
            }
        }
    }
}
