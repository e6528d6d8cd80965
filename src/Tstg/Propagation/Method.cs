using Tstg.Propagation.Control;

namespace Tstg.Propagation;

/// <summary>The numerics: a way to propagate and its settings. Whatever is left null is chosen to meet the tolerance.</summary>
public abstract record Method
{
    private protected Method()
    {
    }

    /// <summary>The L² error allowed in the wave function at every output time; null for the method's default.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The tolerance in force, or null if the settings are pinned and no tolerance is given.</summary>
    internal abstract double? Goal { get; }

    /// <summary>Chooses the settings without propagating.</summary>
    /// <exception cref="RefusedException">The run is hopeless, or the settings contradict each other.</exception>
    internal abstract Stepper Start(RunContext run);
}
