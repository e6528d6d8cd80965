namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// A stretch of the Gaussians' flight, after which they join a flock that stands for Σ cₖ (α − iβ(V − Uₖ)) uₖ: α times the
/// thawed sum plus β times its defect.
/// </summary>
/// <param name="Duration">The time since the previous leg.</param>
/// <param name="Steps">The integrator's steps.</param>
/// <param name="Target">The flock.</param>
/// <param name="DefectWeight">β.</param>
/// <param name="DefectOnly">Whether α is 0 rather than 1.</param>
/// <param name="Cut">The norm of the tail that each Gaussian may lose; 0 keeps each down to rounding.</param>
internal readonly record struct Leg(double Duration, long Steps, Flock Target, double DefectWeight, bool DefectOnly, double Cut);

/// <summary>A Gaussian beyond these limits has run wild: it is left out, and its coefficient counts as lost.</summary>
/// <param name="Spread">The factor by which its variance may grow, in position or momentum.</param>
/// <param name="Defect">The size that β·|V − U| may have in its tail.</param>
internal readonly record struct WildLimits(double Spread, double Defect);
