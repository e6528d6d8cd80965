using System.Numerics;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>The integrals on a surface that nothing has reached.</summary>
internal sealed class Vacant(int dimension) : IMeasurable
{
    /// <summary>A norm below which a surface counts as empty. What keeps numbers from underflowing is smaller.</summary>
    public const double Below = 1e-60;

    public State State { get; } = new EmptyState(dimension);

    public double Error { get; init; }

    public Moments Along(int axis) => default;

    public double PotentialEnergy() => 0;

    public Complex Overlap(int target) => 0;
}
