namespace Tstg.Propagation;

/// <summary>How a slice is applied. All engines compute the same method.</summary>
public enum TstgEngine
{
    /// <summary>The paper's dense matrix of closed-form overlaps: the definition, and slow.</summary>
    Literal,

    /// <summary>
    /// The slice as a banded matrix on a position grid, raised to a power between outputs. One or two coordinates.
    /// </summary>
    Kernel,

    /// <summary>
    /// Only the coefficients that matter, on an unbounded lattice. Up to three coordinates, at a cost independent of ε.
    /// </summary>
    Adaptive,
}
