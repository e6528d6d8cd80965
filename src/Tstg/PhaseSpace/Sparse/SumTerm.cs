namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// The Gaussians move for a time and then join a sum that stands for Σ cₖ (α − iβ(V − Uₖ)) uₖ: α times the
/// thawed sum plus β times its defect.
/// </summary>
/// <param name="Duration">The time since the previous part.</param>
/// <param name="Steps">The integrator's steps.</param>
/// <param name="Target">The sum.</param>
/// <param name="DefectWeight">β.</param>
/// <param name="DefectOnly">Whether α is 0 rather than 1.</param>
/// <param name="Cut">The norm of the tail that each Gaussian may lose; 0 keeps each down to rounding.</param>
internal readonly record struct SumTerm(
    double Duration, long Steps, ThawedSum Target, double DefectWeight, bool DefectOnly, double Cut)
{
    private static readonly double[] AllowedOnCubic = [0.8, 1.4, 3.2], AllowedOnCentred = [0.8, 0.6, 1.2];

    /// <summary>Whether V − U may be taken to fall towards each Gaussian's centre as the cube of the distance does.</summary>
    public bool IsSmooth { get; init; }

    /// <summary>
    /// The cut at which the sum loses no more than this norm. Cut tails add like random vectors: K of them, at the cut η, come to
    /// about 0.4, 0.75 and 2 times η·√K in one, two and three coordinates, and on a centred lattice to 0.3 and 0.55 times η·√K.
    /// </summary>
    public static double CutFor(double loss, Coefficients live) => loss / Math.Sqrt(Math.Max(live.Count, 1))
        / (live.Lattice.Cosets.Length == 1 ? AllowedOnCubic : AllowedOnCentred)[live.Lattice.Dimension - 1];
}

/// <summary>A Gaussian beyond these limits has diverged: it is left out, and its coefficient counts as lost.</summary>
/// <param name="Spread">The factor by which its variance may grow, in position or momentum.</param>
/// <param name="Defect">The size that β·|V − U| may have in its tail.</param>
internal readonly record struct DivergenceLimits(double Spread, double Defect);
