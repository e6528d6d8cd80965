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

    /// <summary>
    /// On the tensor grid of any nodes, from the point with this index on. If there is room for slopes, it gets an equal part for
    /// each coordinate.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static void Evaluate(Potential potential, double[][] nodes, int start, Span<double> values, Span<double> slopes =
        default)
    {
        int d = nodes.Length, count = Math.Min(LargestBatch, Lanes.Pad(values.Length));
        Span<double> points = stackalloc double[d * count];
        Span<double> batch = stackalloc double[slopes.IsEmpty ? count : count * Potential.ExpansionRows(d)];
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

            if (slopes.IsEmpty)
            {
                potential.Values(points, count, batch);
            }
            else
            {
                potential.Expansions(points, count, batch);
            }

            for (int row = 0; row <= (slopes.IsEmpty ? 0 : d); row++)
            {
                batch.Slice(row * count, Math.Min(count, values.Length - first))
                    .CopyTo(row == 0 ? values[first..] : slopes[(((row - 1) * slopes.Length / d) + first)..]);
            }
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
