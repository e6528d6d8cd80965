namespace Tstg.Propagation.Observables;

/// <summary>The four-term Blackman–Harris window, whose side lobes are 2.5e-5 of a line's height.</summary>
internal static class BlackmanHarris
{
    /// <summary>A line's full width at half height, in units of 2π over the whole window's length.</summary>
    public const double LineWidth = 2.666;

    /// <summary>The window's mean, by which a line's height gives its area.</summary>
    public const double Mean = 0.35875;

    /// <summary>From 1 in the middle, s = 0, to almost 0 at the ends, s = ±1.</summary>
    public static double At(double s) =>
        Mean + (0.48829 * Math.Cos(Math.PI * s)) + (0.14128 * Math.Cos(2 * Math.PI * s)) + (0.01168 * Math.Cos(3 * Math.PI * s));
}
