using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Propagation;

/// <summary>
/// The physics: iε ∂ψ/∂t = −Σ ε²/(2mⱼ) ∂²ψ/∂xⱼ² + Vψ with ψ(0) given, and what to observe. ε is the initial state's.
/// </summary>
/// <param name="Potential">The potential V.</param>
/// <param name="Initial">ψ(0). Tolerances and error estimates are absolute, so it should have unit norm.</param>
public sealed record Problem(Potential Potential, WaveFunction Initial)
{
    /// <summary>A mass for each coordinate; all are 1 by default.</summary>
    public IReadOnlyList<double>? Masses { get; init; }

    /// <summary>The states φ for which every snapshot gives ⟨φ|ψ(t)⟩, in this order.</summary>
    public IReadOnlyList<WaveFunction> Overlaps { get; init; } = [];

    /// <summary>
    /// The boxes whose probability every snapshot gives, in this order: a range per coordinate, which may be infinite.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<Interval>> Regions { get; init; } = [];

    /// <summary>
    /// A range for each coordinate, at whose finite ends ψ vanishes; null for none. Walls need the
    /// <see cref="ElementsMethod"/> or the <see cref="SplitOperatorMethod"/>.
    /// </summary>
    public IReadOnlyList<Interval>? Walls { get; init; }
}
