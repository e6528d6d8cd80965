using Tstg.Grids;
using Tstg.Propagation.Control;
using Tstg.Propagation.Methods.Fourier;

namespace Tstg.Propagation;

/// <summary>
/// Split-step Fourier propagation on a periodic grid, for one to three coordinates. The tolerance defaults to 1e-6; with step
/// and grid pinned and no tolerance, the run keeps those settings and only reports its estimate.
/// </summary>
public sealed record SplitOperatorMethod : Method
{
    /// <summary>The time step. It is shortened just enough to divide each output interval.</summary>
    public double? Step { get; init; }

    /// <summary>The order of the splitting: 2 (Strang), 4, 6 or 8.</summary>
    public int? Order { get; init; }

    /// <summary>An axis for each coordinate, whose number of points is a power of two. Its period is Points × Spacing.</summary>
    public IReadOnlyList<Axis>? Grid { get; init; }

    internal override double? Goal => Tolerance ?? (Step is not null && Grid is not null ? null : 1e-6);

    internal override Stepper Start(RunContext run) => new FourierStepper(this, run);
}
