namespace Tstg.Propagation.Control;

/// <summary>Some equal steps, which stand or are taken again as a whole.</summary>
/// <param name="Start">The time at which they begin.</param>
/// <param name="Step">The length of each: a slice of TSTG, or a step of a splitting scheme.</param>
/// <param name="Steps">Their number.</param>
/// <param name="Allowed">The error to aim at.</param>
/// <param name="Acceptable">The error up to which the stride stands, which may draw on what earlier ones have saved.</param>
internal readonly record struct Stride(double Start, double Step, long Steps, double Allowed, double Acceptable)
{
    public double Length => Step * Steps;

    public double End => Start + Length;
}
