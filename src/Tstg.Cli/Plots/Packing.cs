using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Tstg.Cli.Input;
using Tstg.Grids;

namespace Tstg.Cli.Plots;

/// <summary>Numbers in the compact forms that the page's script unpacks.</summary>
internal static class Packing
{
    public static string Doubles(double[] values) => Convert.ToBase64String(MemoryMarshal.AsBytes(values.AsSpan()));

    /// <summary>
    /// A density on a grid, as its peak and the square root of each value's share: 16 bits for a curve, 8 for an image.
    /// </summary>
    public static JsonObject Field(Axis[] grid, double[] density)
    {
        double peak = Math.Max(density.Max(), double.Epsilon);
        int size = grid.Length == 1 ? 2 : 1, levels = (1 << (8 * size)) - 1;
        var bytes = new byte[density.Length * size];
        for (int i = 0; i < density.Length; i++)
        {
            int level = density[i] > 0 ? (int)((levels * Math.Sqrt(density[i] / peak)) + 0.5) : 0;
            bytes[(i * size) + size - 1] = (byte)(level >> 8);
            bytes[i * size] = (byte)level;
        }

        return new() { ["grid"] = GridKeys.Describe(grid), ["peak"] = peak, ["levels"] = Convert.ToBase64String(bytes) };
    }

    /// <summary>At most about this many records, equally spaced and ending with the last.</summary>
    public static IEnumerable<double[]> Thinned(IEnumerable<double[]> records, int most)
    {
        int last = records.Count() - 1, stride = 1 + (last / most);
        return records.Where((_, index) => index % stride == 0 || index == last);
    }
}
