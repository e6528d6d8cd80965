using System.Numerics;

namespace Tstg.Grids;

/// <summary>From functions to values on a grid.</summary>
internal static class PatchSampling
{
    /// <summary>
    /// The golden section: no low harmonic of a grid looks the same when the grid moves by this share of a cell.
    /// </summary>
    public const double Stagger = 0.3819660112501051;

    /// <summary>The axis with every point moved up by this share of a cell.</summary>
    public static Band Moved(this Band axis, double share) => axis with { Origin = axis.Origin + (share * axis.Spacing) };

    /// <summary><see cref="Patch.Sample"/>, with the first axis's interpolation matrix built a few rows at a time.</summary>
    public static Complex[] SampleInSlabs(this Patch patch, IReadOnlyList<double[]> nodes)
    {
        if (LineSeries.IsWorthwhile(patch, nodes[0].Length))
        {
            return new LineSeries(patch, patch.Axes[0].Momentum).At(nodes[0]).ToArray();
        }

        // Each slab builds the other axes' matrices again. Without any, small slabs cost no more.
        int entries = nodes.Count == 1 ? Patch.LargestMatrix / 16 : Patch.LargestMatrix, filled = 0;
        var values = new Complex[nodes.Aggregate(1, (count, axis) => checked(count * axis.Length))];
        foreach (double[] slab in nodes[0].Chunk(Math.Max(1, entries / patch.Axes[0].Points)))
        {
            Complex[] part = patch.Sample([slab, .. nodes.Skip(1)]).ToArray();
            part.CopyTo(values, filled);
            filled += part.Length;
        }

        return values;
    }

    /// <summary>A function's values at the points of a grid, in C order.</summary>
    public static Complex[] Tabulate(Band[] axes, Func<ReadOnlySpan<double>, Complex> function)
    {
        var values = new Complex[Patch.Size(axes)];
        Span<double> x = stackalloc double[axes.Length];
        for (int i = 0; i < values.Length; i++)
        {
            Patch.Point(axes, i, x);
            values[i] = function(x);
        }

        return values;
    }
}
