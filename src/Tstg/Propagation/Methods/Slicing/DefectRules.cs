namespace Tstg.Propagation.Methods.Slicing;

/// <summary>
/// Duhamel's formula gives the exact slice as U(τ) = M(τ) + ∫₀^τ U(τ − s) D(s) ds, where M(s) is the sum of the moved Gaussians
/// and D(s) its defect. These are the quadrature rules for that integral, with weights and times as shares of τ.
/// </summary>
/// <remarks>
/// The corrected slice is Simpson's rule, solved for U(τ): [M(τ) + τ/6·D(τ) + U(τ/2)·2τ/3·D(τ/2)]·(1 − τ/6·D(0))⁻¹. The middle
/// term is small, so the trapezoid rule serves for its U(τ/2) = [M(τ/2) + τ/4·D(τ/2)]·(1 − τ/4·D(0))⁻¹.
/// </remarks>
internal static class DefectRules
{
    public const double Ends = 1.0 / 6;
    public const double Middle = 2.0 / 3;
    public const double InnerEnds = 1.0 / 4;

    /// <summary>
    /// If ‖D(τ)‖ is at most ‖D(0)‖ + 2‖D(τ/2)‖, the rule gives ∫‖D(s)‖ ds ≤ τ‖D(0)‖/3 + τ‖D(τ/2)‖: these multiples of its first
    /// two terms.
    /// </summary>
    public const double IntegralPerStart = 2, IntegralPerMiddle = 1.5;

    /// <summary>
    /// An uncorrected slice errs by at most ∫‖D(s)‖ ds, which two Gauss nodes give: this one and its mirror image.
    /// </summary>
    public const double GaussNode = 0.21132486540518713;

    /// <summary>The weight of each Gauss node, with a tenth added for the rule's own error.</summary>
    public const double GaussWeight = 0.55;

    /// <summary>
    /// What a corrected slice scatters beyond the lattice, over what shows of it at the slice's end, where only the last node's
    /// share is left. It counts for the time in which such a wave, with this detuning, keeps building up.
    /// </summary>
    public static double ScatteredOverShown(double detuning, double time) => Math.Clamp(2 / (detuning * time), 1, 1 / Ends);
}
