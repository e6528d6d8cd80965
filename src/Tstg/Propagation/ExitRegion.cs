namespace Tstg.Propagation;

/// <summary>
/// Marks a region as one in which ψ is not needed. The equation stays that of the unbounded space, but what is in the region for
/// good may be let go. Probabilities and populations go on counting it; the norm, the energy and the means do not.
/// </summary>
/// <param name="Region">Its index among the <see cref="Problem.Regions"/>.</param>
/// <param name="State">The electronic state on which ψ is not needed there; null for all.</param>
public sealed record ExitRegion(int Region, int? State = null);
