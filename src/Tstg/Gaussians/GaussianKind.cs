namespace Tstg.Gaussians;

/// <summary>How a Gaussian replaces the potential by the quadratic in which it then moves exactly.</summary>
public enum GaussianKind
{
    /// <summary>The potential's derivatives averaged over the Gaussian (the Dirac–Frenkel principle).</summary>
    Variational,

    /// <summary>The Taylor polynomial at the Gaussian's centre; the paper calls these non-variational.</summary>
    Classical,

    /// <summary>Averaged value and gradient, with the curvature that keeps the width constant.</summary>
    Frozen,
}
