using Tstg.Grids;

namespace Tstg.Levels.Products;

/// <summary>A part of a grid.</summary>
/// <param name="Box">Where it lies.</param>
/// <param name="Spacings">The axes along which to look for detail, with the distance of their points there.</param>
/// <param name="Weights">The squared norm that each of some functions has in it.</param>
internal sealed record GridCell(Interval[] Box, (int Axis, double Spacing)[] Spacings, double[] Weights)
{
    /// <summary>
    /// A sum over the points takes the wave number 2π/spacing for a constant. A resolved density moves that by little.
    /// </summary>
    public static double Aliased(double spacing) => 1.8 * Math.PI / spacing;
}
