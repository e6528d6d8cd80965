using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Potentials;

/// <summary>V at every point of a grid, in C order.</summary>
internal static class GridPotential
{
    private const int LargestBatch = 128;

    public static double[] Tabulate(Potential potential, params double[][] nodes)
    {
        var values = new double[Tensor.Size([.. nodes.Select(line => line.Length)])];
        Evaluate(potential, nodes, 0, values);
        return values;
    }

    /// <summary>On the tensor grid of any nodes, from the point with this index on.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Evaluate(Potential potential, double[][] nodes, int start, Span<double> values)
    {
        int d = nodes.Length, count = Math.Min(LargestBatch, Lanes.Pad(values.Length));
        Span<double> points = stackalloc double[d * count], batch = stackalloc double[count];
        for (int first = 0; first < values.Length; first += count)
        {
            for (int j = d - 1, inner = 1; j >= 0; inner *= nodes[j--].Length)
            {
                double[] line = nodes[j];
                int left = inner - ((start + first) % inner), at = (start + first) / inner % line.Length;
                for (int n = 0; n < count; n++)
                {
                    points[(j * count) + n] = line[at];
                    (left, at) = left > 1 ? (left - 1, at) : (inner, at + 1 < line.Length ? at + 1 : 0);
                }
            }

            potential.Values(points, count, batch);
            batch[..Math.Min(count, values.Length - first)].CopyTo(values[first..]);
        }
    }

    /// <summary>Where V is not finite it is taken as 0; the estimate of roughness accounts for that.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Fill(Potential potential, ReadOnlySpan<Band> grid, Span<double> values)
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
                values[first + n] = double.IsFinite(batch[n]) ? batch[n] : 0;
            }
        }
    }
}
