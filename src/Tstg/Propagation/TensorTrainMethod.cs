using Tstg.Propagation.Control;
using Tstg.Propagation.Methods.Trains;

namespace Tstg.Propagation;

/// <summary>
/// For many coordinates: the state is a tensor train, each coordinate moves by its own one-dimensional TSTG kernel, and the
/// coupling between them is applied by symmetric splitting. Ranks and local bases follow the tolerance, 1e-3 by default.
/// </summary>
public sealed record TensorTrainMethod : Method
{
    /// <summary>
    /// The splitting's time step. It is shortened just enough that an even number of steps fills each output interval.
    /// </summary>
    public double? Step { get; init; }

    /// <summary>The order of the splitting: 2, 4, 6 or 8.</summary>
    public int? Order { get; init; }

    /// <summary>
    /// The run stops, with its results so far, when the tolerance needs a larger rank than this; 256 by default.
    /// </summary>
    public int? MaxRank { get; init; }

    internal override double? Goal => Tolerance ?? 1e-3;

    internal override Stepper Start(RunContext run)
    {
        Require.That(
            run.Hamiltonian is { Surfaces: 1, IsDriven: false },
            $"A tensor train holds one static surface so far. Electronic states and the time t need three coordinates or fewer, "
            + $"and another method.");
        return new TrainStepper(this, run);
    }
}
