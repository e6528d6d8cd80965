using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Levels;

/// <summary>The physics of Hψ = Eψ, with H = −Σ ε²/(2mⱼ) ∂²/∂xⱼ² + V at t = 0.</summary>
/// <param name="Potential">The potential V. With <see cref="States"/> it is the part that they share.</param>
public sealed record LevelProblem(Potential Potential)
{
    /// <summary>The semiclassical parameter ε, which is ħ in the units used.</summary>
    public double Epsilon { get; init; } = 1;

    /// <inheritdoc cref="Problem.Masses"/>
    public IReadOnlyList<double>? Masses { get; init; }

    /// <inheritdoc cref="Problem.States"/>
    public IReadOnlyList<Potential> States { get; init; } = [];

    /// <inheritdoc cref="Problem.Couplings"/>
    public IReadOnlyList<StateCoupling> Couplings { get; init; } = [];

    /// <summary>A range for each coordinate, at whose finite ends ψ vanishes; null for none.</summary>
    public IReadOnlyList<Interval>? Walls { get; init; }

    /// <summary>One period for each coordinate, or null for one that is open; null for none.</summary>
    public IReadOnlyList<Interval?>? Periods { get; init; }
}
