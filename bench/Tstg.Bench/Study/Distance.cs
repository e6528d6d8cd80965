using System.Numerics;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Bench;

internal static class Distance
{
    /// <summary>‖a − b‖ on a grid that holds and resolves both states down to this share of their peaks.</summary>
    public static double Between(Snapshot a, Snapshot b, double epsilon, double level)
    {
        PhaseBox box = a.Extent(level).Union(b.Extent(level));
        Axis[] grid = [.. box.Position.Zip(box.Momentum, (q, p) =>
            new Axis(q.Min, q.Max, 16 + (int)(1.1 * q.Length * p.Length / (2 * Math.PI * epsilon))))];
        return Between(a.Sample(grid), b.Sample(grid), grid);
    }

    public static double Between(Complex[] a, Complex[] b, Axis[] grid) => Math.Sqrt(
        grid.Aggregate(1.0, (cell, axis) => cell * axis.Spacing) * a.Zip(b, (x, y) => Math.Pow((x - y).Magnitude, 2)).Sum());
}
