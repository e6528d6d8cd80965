using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Slicing;

/// <summary>Patches as plain numbers: four for each axis, and each patch's real parts followed by its imaginary parts.</summary>
internal static class PatchStore
{
    public static (double[] Grids, double[] Values) Pack(IReadOnlyList<Patch> patches)
    {
        var values = new double[patches.Sum(patch => 2 * patch.Values.Rows)];
        int at = 0;
        foreach (Patch patch in patches)
        {
            Block line = patch.Values.Lines();
            line.RealRow(0).CopyTo(values.AsSpan(at));
            line.ImaginaryRow(0).CopyTo(values.AsSpan(at + line.Columns));
            at += 2 * line.Columns;
        }

        return ([.. patches.SelectMany(patch => patch.Axes).SelectMany(axis => axis.ToArray())], values);
    }

    public static IReadOnlyList<Patch> Unpack(double[] grids, double[] values, int dimension)
    {
        List<Patch> patches = [];
        int at = 0;
        foreach (Band[] axes in grids.Chunk(4).Select(Band.FromArray).Chunk(dimension))
        {
            int size = Patch.Size(axes);
            patches.Add(new(axes, new Block(values[at..(at + size)], values[(at + size)..(at + (2 * size))], 0, size, 1, 1)));
            at += 2 * size;
        }

        return at == values.Length && patches.All(patch => patch.Axes.Length == dimension)
            ? patches
            : throw new ArgumentException("The grids and the values do not match.");
    }
}
