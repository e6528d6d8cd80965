namespace Tstg.Propagation.Control;

/// <summary>The sources of a stride's error, told apart by what cures them, in the order in which they are dealt with.</summary>
internal enum Cause
{
    /// <summary>The potential has detail that the grid misses.</summary>
    Roughness,

    /// <summary>The state reaches the edge of a box.</summary>
    Edge,

    /// <summary>The finite density of a lattice or a grid, or the finite rank of a coupling.</summary>
    Aliasing,

    /// <summary>The state can cross a feature of the potential within one step, unseen.</summary>
    Skipped,

    /// <summary>Gaussians diverged within a slice and were left out.</summary>
    Divergence,

    /// <summary>The time step of a splitting scheme.</summary>
    Integrator,

    /// <summary>The quadratics that stand in for the potential.</summary>
    Thawed,

    /// <summary>Coefficients, tails and singular values too small to keep.</summary>
    Dropped,

    Rounding,
}
