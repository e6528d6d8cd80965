namespace Tstg.Numerics;

/// <summary>The errors of floating-point arithmetic. They repeat from step to step, and so add up linearly.</summary>
internal static class Rounding
{
    /// <summary>The relative error of one operation.</summary>
    public const double Unit = 1.1e-16;

    /// <summary>The error of a phase, which is a sum of products, for each of its radians.</summary>
    public const double PerRadian = 2 * Unit;

    /// <summary>‖(1 − SA)φ‖ as measured on a lattice that is dense beyond rounding.</summary>
    public const double PerSlice = 4e-15;

    /// <summary>One pass of factorisations over one coordinate of a train.</summary>
    public const double PerSweep = 1e-14;
}
