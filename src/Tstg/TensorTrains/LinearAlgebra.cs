using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>Tells which library factorises the matrices of tensor trains.</summary>
public static class LinearAlgebra
{
    /// <summary>
    /// "MatFlat", or OpenBLAS with its version and build options. Null until this process has used a train: asking loads nothing.
    /// </summary>
    public static string? Library => Factorisation.InUse?.Name;
}
