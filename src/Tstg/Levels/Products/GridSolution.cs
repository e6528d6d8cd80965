using Tstg.Grids;
using Tstg.Levels.Survey;

namespace Tstg.Levels.Products;

/// <summary>The levels on one product of axes, however its functions are held.</summary>
/// <param name="axes">The grid.</param>
/// <param name="own">The levels, with the errors that their residuals show. There may be spare ones.</param>
internal abstract class GridSolution(GridAxis[] axes, Estimate[] own) : Eigenfunctions
{
    public GridAxis[] Axes => axes;

    public Estimate[] Own => own;

    /// <summary>A level's squared norm at each point of one axis.</summary>
    public abstract double[] Marginal(int level, int axis);

    /// <summary>The same in each of its modes.</summary>
    public abstract double[] Spectrum(int level, int axis);

    /// <summary>Cells that cover the lowest levels.</summary>
    public abstract IEnumerable<GridCell> Cells(int count);

    /// <inheritdoc cref="Estimate.Compared"/>
    public abstract Estimate[] Compared(Estimate[] levels, GridSolution coarse, double factor, double spacing, double tolerance);

    public override Interval[] Extent(int count, double loss) => [.. axes.Select((axis, j) => axis.IsPeriodic
        ? axis.Range
        : Enumerable.Range(0, count).Select(level => Held(Marginal(level, j), loss))
            .Select(held => axis.Around(held.First, held.Last, 1)).Aggregate((a, b) => a.Union(b)))];
}
