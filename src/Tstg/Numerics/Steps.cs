namespace Tstg.Numerics;

internal static class Steps
{
    /// <summary>How many equal steps of at most <paramref name="step"/> fill a span, forgiving the rounding of both.</summary>
    public static long Count(double span, double step) => (long)Math.Clamp(Math.Ceiling(span / step * (1 - 1e-13)), 1, 1e18);
}
