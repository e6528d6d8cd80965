namespace Tstg.Propagation.Trains;

/// <summary>The error that one leg may add, and its division among the sources.</summary>
/// <param name="Total">The leg's part of what is left of the tolerance.</param>
/// <param name="Dimension">The number of coordinates.</param>
internal readonly record struct Allowance(double Total, int Dimension)
{
    /// <summary>For the kicks together. They stay well below it, so the shares may add up to more than one.</summary>
    public double Truncated => 0.8 * Total;

    public double Splitting => 0.45 * Total;

    /// <summary>For the error in the coupling, times the leg's length.</summary>
    public double Misfit => 0.1 * Total;

    /// <summary>For each coordinate's kernels.</summary>
    public double Slicing => 0.05 * Total / Dimension;

    /// <summary>For each coordinate's loss at the ends of its lattice.</summary>
    public double Absorbed => 0.1 * Total / Math.Sqrt(Dimension);
}
