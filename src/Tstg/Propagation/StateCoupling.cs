using Tstg.Potentials;

namespace Tstg.Propagation;

/// <summary>The entry of the potential's matrix between two electronic states, and its mirror image.</summary>
/// <param name="First">The index of one state.</param>
/// <param name="Second">That of the other.</param>
/// <param name="Potential">The entry.</param>
public sealed record StateCoupling(int First, int Second, Potential Potential);
