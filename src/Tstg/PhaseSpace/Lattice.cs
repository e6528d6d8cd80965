using Tstg.Grids;

namespace Tstg.PhaseSpace;

/// <summary>
/// A uniform lattice of Gaussians of width C = i·diag(ImC), centred at the midpoints of equal cells of a phase-space box.
/// Each list has an entry per coordinate. As a setting of a method, whatever is null is chosen automatically.
/// </summary>
public sealed record Lattice
{
    /// <summary>The diagonal of Im C.</summary>
    public IReadOnlyList<double>? ImC { get; init; }

    /// <summary>The box's sides in position.</summary>
    public IReadOnlyList<Interval>? PositionRange { get; init; }

    /// <summary>The box's sides in momentum.</summary>
    public IReadOnlyList<Interval>? MomentumRange { get; init; }

    /// <summary>The cells along each side in position; needs <see cref="PositionRange"/>.</summary>
    public IReadOnlyList<int>? PositionPoints { get; init; }

    /// <summary>The cells along each side in momentum; needs <see cref="MomentumRange"/>.</summary>
    public IReadOnlyList<int>? MomentumPoints { get; init; }
}
