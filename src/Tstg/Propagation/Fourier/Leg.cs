namespace Tstg.Propagation.Fourier;

/// <summary>A few equal steps, which are accepted or taken again as a whole.</summary>
/// <param name="Before">The state at their start.</param>
/// <param name="After">The state at their end.</param>
/// <param name="Watch">What the rim held in between.</param>
/// <param name="End">The time at their end.</param>
/// <param name="Length">The time that they span.</param>
/// <param name="Step">The length of each.</param>
internal sealed record Leg(FourierState Before, FourierState After, EdgeWatch Watch, double End, double Length, double Step);
