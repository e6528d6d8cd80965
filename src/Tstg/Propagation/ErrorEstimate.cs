namespace Tstg.Propagation;

/// <summary>An estimate of the wave function's L² error, by source. A source that a method lacks is zero.</summary>
public readonly record struct ErrorEstimate
{
    /// <summary>From representing the initial state.</summary>
    public double Initial { get; internal init; }

    /// <summary>From the thawed Gaussian approximation: the summed defect, or what the correction leaves of it.</summary>
    public double Thawed { get; internal init; }

    /// <summary>From the splitting scheme's time step.</summary>
    public double Integrator { get; internal init; }

    /// <summary>From the finite density of the lattice, the grid or the local bases.</summary>
    public double Reexpansion { get; internal init; }

    /// <summary>What was dropped, truncated or left the box.</summary>
    public double Lost { get; internal init; }

    /// <summary>From floating-point arithmetic.</summary>
    public double Rounding { get; internal init; }

    /// <summary>The sum of the parts.</summary>
    public double Total => Initial + Thawed + Integrator + Reexpansion + Lost + Rounding;
}
