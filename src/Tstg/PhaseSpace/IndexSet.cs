namespace Tstg.PhaseSpace;

/// <summary>Which points of a lattice carry a Gaussian.</summary>
public enum IndexSet
{
    /// <summary>All of them.</summary>
    Cube,

    /// <summary>Those whose distances from the box's centre, each as a share of the half side, sum to at most 1.</summary>
    Simplex,
}
