using System.Numerics;
using Tstg.Propagation.States;

namespace Tstg.Propagation.Driver;

/// <summary>A state in scaled coordinates with its moments ⟨ψ|·|ψ⟩, none of which is divided by the norm.</summary>
/// <param name="State">The wave function.</param>
/// <param name="SquaredNorm">⟨ψ|ψ⟩.</param>
/// <param name="Energy">⟨ψ|−½Δ + V|ψ⟩.</param>
/// <param name="Position">⟨ψ|xⱼ|ψ⟩.</param>
/// <param name="Momentum">⟨ψ|−i∂ⱼ|ψ⟩.</param>
/// <param name="Overlaps">⟨φ|ψ⟩ for each of <see cref="ScaledProblem.Targets"/>.</param>
internal sealed record Observation(
    State State, double SquaredNorm, double Energy, double[] Position, double[] Momentum, Complex[] Overlaps);
