namespace Tstg.Potentials;

/// <summary>How a <see cref="Spline"/> goes on beyond its table.</summary>
public enum SplineEnds
{
    /// <summary>It levels off to a constant at each end.</summary>
    Level,

    /// <summary>A repulsive wall below the table and an asymptote above it, both of Morse's form.</summary>
    Diatomic,
}
