namespace Tstg.Levels.Products;

/// <summary>Finds the lowest levels on a given grid.</summary>
internal interface IGridSolver
{
    /// <summary>Whether its axes may spread out towards their ends.</summary>
    bool MayStretch { get; }

    /// <summary>The share of the time or the memory at its disposal that a grid would take.</summary>
    double Load(GridAxis[] axes, int count);

    /// <param name="axes">The grid.</param>
    /// <param name="count">The levels that are wanted.</param>
    /// <param name="earlier">A solution to start from.</param>
    /// <param name="accuracy">The L² error that the iteration may leave.</param>
    GridSolution Solve(GridAxis[] axes, int count, GridSolution? earlier, double accuracy);
}
