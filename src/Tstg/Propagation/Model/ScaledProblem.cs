using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.States;

namespace Tstg.Propagation.Model;

/// <summary>
/// The problem in the coordinates x·√(m/ε), where it reads i ∂ψ/∂t = −½ Δψ + (V/ε) ψ. Methods see only this form, so no
/// choice can depend on the units or the masses. Time is unchanged, and a width Im C is a frequency.
/// </summary>
internal sealed class ScaledProblem
{
    public ScaledProblem(Problem problem)
    {
        Dimension = problem.Potential.Dimension;
        Epsilon = problem.Initial.Epsilon;
        if (problem.Overlaps.Append(problem.Initial).Any(state => state.Dimension != Dimension || state.Epsilon != Epsilon))
        {
            throw new ArgumentException($"Every state needs the potential's {Dimension} coordinates and epsilon = {Epsilon}.");
        }

        if (problem.Overlaps.Append(problem.Initial).Any(state => state is ComputedWaveFunction { Norm: 0 }))
        {
            throw new ArgumentException("Nothing is left of the earlier run's state. Take it from an earlier snapshot.");
        }

        if (problem.Regions.Any(region => region.Count != Dimension || !region.All(range => range.Min < range.Max)))
        {
            throw new ArgumentException($"Every region needs {Dimension} ranges, each with its minimum below its maximum.");
        }

        Lengths = NaturalUnits.Lengths(problem.Masses, Dimension, Epsilon);
        Hamiltonian = new(problem.Potential.Rescale(Lengths, 1 / Epsilon));
        Initial = problem.Initial.Rescale(Lengths);
        Targets = [Initial, .. problem.Overlaps.Select(state => state.Rescale(Lengths))];
        Regions = [.. problem.Regions.Select(region => region.Select((range, j) => range.Scale(1 / Lengths[j])).ToArray())];
    }

    public int Dimension { get; }

    public double Epsilon { get; }

    /// <summary>The user's length of one scaled unit, √(ε/m); one scaled unit of momentum is ε over it.</summary>
    public IReadOnlyList<double> Lengths { get; }

    public Hamiltonian Hamiltonian { get; }

    public WaveFunction Initial { get; }

    /// <summary>The states to overlap with: the initial one, then the problem's.</summary>
    public IReadOnlyList<WaveFunction> Targets { get; }

    public IReadOnlyList<Interval[]> Regions { get; }

    public PhaseBox Unscale(PhaseBox box) => new(
        [.. box.Position.Select((range, j) => range.Scale(Lengths[j]))],
        [.. box.Momentum.Select((range, j) => range.Scale(Epsilon / Lengths[j]))]);

    /// <summary>A scaled point as a message shows it, in the user's coordinates.</summary>
    public string Describe(IReadOnlyList<double> point) =>
        $"({string.Join(", ", point.Select((x, j) => FormattableString.Invariant($"{x * Lengths[j]:G4}")))})";
}
