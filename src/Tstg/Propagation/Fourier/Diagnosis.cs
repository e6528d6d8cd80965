using Tstg.Grids;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Fourier;

/// <summary>Names the likely cause when no affordable grid and step get a leg accepted.</summary>
internal static class Diagnosis
{
    public static string UndefinedPlace(ScaledProblem problem, Leg leg) =>
        problem.Describe(Point(leg.After.Grid.Axes, leg.After.Grid.Undefined.MaxBy(i => leg.After.Values[i].Magnitude)));

    public static string Cause(ScaledProblem problem, Leg leg, Band[] firstAxes)
    {
        FourierGrid grid = leg.Before.Grid;
        IEnumerable<int> points = Enumerable.Range(0, grid.Size);
        double[] lowest = Point(grid.Axes, points.MinBy(i => grid.Potential[i]));
        bool onEdge = grid.Axes.Zip(lowest, (axis, x) => x == axis.Position.Min || x == axis.Position.Max).Contains(true);

        // A fall that gives the state a good part of the grid's highest kinetic energy is what drives the grid's growth.
        double fall = grid.Potential[points.MaxBy(i => leg.Before.Values[i].Magnitude)] - grid.Potential.Min();
        if (onEdge && fall > grid.Axes.Min(axis => Math.Pow(Math.PI / axis.Spacing, 2)) / EdgeWatch.Rims)
        {
            return $"The potential seems unbounded below towards {problem.Describe(lowest)}. Level it off, or shorten the run.";
        }

        // Fine detail also scatters fast waves that widen the box, so ask whether the box has grown far more than the band.
        double refinement = Patch.CellOf(firstAxes) / Patch.CellOf(grid.Axes);
        double widening = grid.Size / refinement / Patch.Size(firstAxes);
        if (leg.Watch.Wrapped > leg.Watch.Unresolved && widening >= refinement * refinement)
        {
            return "The state keeps spreading. Shorten the run or loosen the tolerance.";
        }

        int roughest = leg.Watch.Hidden > leg.Watch.Momentum.Max()
            ? grid.Hidden.MaxBy(detail => detail.Share * leg.After.Values[detail.Cell].Magnitude).Cell
            : points.MaxBy(i => leg.Before.Values[i].Magnitude * grid.Axes.Select((_, j) => FourthDifference(grid, i, j)).Max());
        return "The potential seems to have a kink, a singularity or very fine detail near "
            + $"{problem.Describe(Point(grid.Axes, roughest))}. Smooth it there, or loosen the tolerance.";
    }

    private static double FourthDifference(FourierGrid grid, int point, int axis)
    {
        int stride = Patch.Size(grid.Axes.AsSpan(axis + 1)), length = grid.Axes[axis].Points, along = point / stride % length;
        double Pair(int offset) => grid.Potential[point - (offset * stride)] + grid.Potential[point + (offset * stride)];
        return along < 2 || along >= length - 2 ? 0 : Math.Abs(Pair(2) - (4 * Pair(1)) + (3 * Pair(0)));
    }

    private static double[] Point(Band[] axes, int index)
    {
        var x = new double[axes.Length];
        Patch.Point(axes, index, x);
        return x;
    }
}
