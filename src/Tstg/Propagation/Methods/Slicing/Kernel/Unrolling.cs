using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// A grid whose closed axes are continued to both sides. Gaussians move on the open line, and since V repeats, their kernel K
/// gives that of the period as Σₙ K(x + nL, y), with x and y in the period.
/// </summary>
internal sealed class Unrolling
{
    // In widths: how far from its centre a Gaussian is above rounding, and how much farther a slice of usual length takes it.
    private const double Radius = 8.5;
    private const double Travel = 5;

    private readonly Band[] _closed;
    private readonly int[] _margins;

    /// <param name="grid">The grid.</param>
    /// <param name="box">The part of phase space whose Gaussians are summed.</param>
    /// <param name="lattice">Their lattice.</param>
    /// <param name="slice">A slice that may be longer than usual.</param>
    public Unrolling(Band[] grid, PhaseBox box, GaborLattice lattice, double slice)
    {
        double[] units = [.. lattice.Axes.Select(axis => 1 / Math.Sqrt(axis.Width))];
        _closed = grid;
        _margins = [.. grid.Select((axis, j) => !axis.IsClosed ? 0 : Lanes.Pad((int)Math.Ceiling(
            ((((2 * Radius) + Travel) * units[j]) + (slice * box.Momentum[j].Magnitude)) / axis.Spacing)))];
        Grid = [.. grid.Select((axis, j) =>
            new Band(axis[-_margins[j]], axis.Spacing, axis.Points + (2 * _margins[j]), axis.Carrier))];
        Box = box with { Position = [.. box.Position.Select((range, j) => grid[j].Period?.Widen(Radius * units[j]) ?? range)] };
    }

    public Band[] Grid { get; }

    /// <summary>With all Gaussians that reach the period.</summary>
    public PhaseBox Box { get; }

    /// <summary>The kernel on the closed grid from one on <see cref="Grid"/>, which is used up.</summary>
    public BandMatrix Close(BandMatrix kernel)
    {
        if (_margins.Max() == 0)
        {
            return kernel;
        }

        var (images, isInside) = (new int[kernel.Size], new bool[kernel.Size]);
        for (int point = 0; point < kernel.Size; point++)
        {
            isInside[point] = true;
            for (int j = Grid.Length - 1, rest = point, stride = 1; j >= 0; stride *= _closed[j].Points, rest /= Grid[j--].Points)
            {
                int along = (rest % Grid[j].Points) - _margins[j], points = _closed[j].Points;
                images[point] += stride * (((along % points) + points) % points);
                isInside[point] &= along >= 0 && along < points;
            }
        }

        return kernel.Then(open => open.Merged(Patch.Size(_closed), images, isInside));
    }
}
