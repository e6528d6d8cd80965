using System.Numerics;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Bench;

internal static class Distance
{
    /// <summary>‖a − b‖ on a grid that holds and resolves both states down to this share of their peaks.</summary>
    public static double Between(Snapshot a, Snapshot b, double epsilon, double level)
    {
        PhaseBox first = a.Extent(level), second = b.Extent(level);
        Axis[] grid = [.. first.Position.Select((range, j) =>
        {
            double min = Math.Min(range.Min, second.Position[j].Min), max = Math.Max(range.Max, second.Position[j].Max);
            double band = Math.Max(first.Momentum[j].Max, second.Momentum[j].Max) - Math.Min(first.Momentum[j].Min, second.Momentum[j].Min);
            return new Axis(min, max, 16 + (int)(1.1 * (max - min) * band / (2 * Math.PI * epsilon)));
        })];
        return Between(a.Sample(grid), b.Sample(grid), grid);
    }

    public static double Between(Complex[] a, Complex[] b, Axis[] grid) =>
        Math.Sqrt(grid.Aggregate(1.0, (cell, axis) => cell * axis.Spacing) * a.Zip(b, (x, y) => Math.Pow((x - y).Magnitude, 2)).Sum());
}
