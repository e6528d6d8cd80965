using Tstg.Potentials;

namespace Tstg.Gaussians;

/// <summary>How Gaussians of one initial width move, for ε = 1 and unit masses.</summary>
/// <param name="Potential">The potential.</param>
/// <param name="Kind">How it is replaced by a quadratic.</param>
/// <param name="Averages">The rule for the averages that variational and frozen Gaussians need.</param>
/// <param name="Shape">A packet with the initial width.</param>
/// <param name="Scheme">The integrator.</param>
internal sealed record ThawedMotion(
    Potential Potential, GaussianKind Kind, Cubature Averages, GaussianPacket Shape, SplittingScheme Scheme);
