namespace Tstg.Potentials;

/// <summary>The envelope of a <see cref="Pulse"/>, at the time s from its centre.</summary>
public enum PulseShape
{
    /// <summary>cos²(πs/duration) within half a duration, and zero beyond.</summary>
    SineSquared,

    /// <summary>2^(−2(s/duration)²), so the duration is the full width of the intensity at half its height.</summary>
    Gaussian,
}
