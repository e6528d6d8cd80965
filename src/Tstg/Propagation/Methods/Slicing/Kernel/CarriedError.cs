using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// The error of the corrected slices as a function, carried along with the state. Much of each step's error oscillates and
/// cancels later, which a sum of norms cannot see.
/// </summary>
/// <param name="Vector">The estimate of the error.</param>
/// <param name="Charged">What the run's estimate holds for it: never less than its norm at any time so far.</param>
internal readonly record struct CarriedError(Patch Vector, double Charged)
{
    // Errors of different orders in τ could cancel in the estimate but not in truth, so this share of each step always counts.
    private const double LeastShare = 0.2;

    /// <summary>The error one step later, given the old one as that step has moved it and the step's own.</summary>
    public CarriedError After(Block moved, Block added)
    {
        Blas.Add(1, added, moved);
        var vector = new Patch(Vector.Axes, moved);
        return new(vector, Math.Max(vector.Norm, Charged + (LeastShare * new Patch(Vector.Axes, added).Norm)));
    }
}
