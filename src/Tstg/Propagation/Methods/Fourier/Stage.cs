using Tstg.Gaussians;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>A drift and the kick after it, by their times.</summary>
internal readonly record struct Stage(double Drift, double Kick)
{
    /// <summary>Equal steps of a scheme, with the kicks between them merged. The first stage has no drift.</summary>
    public static IEnumerable<Stage> Of(SplittingScheme scheme, double time, int steps)
    {
        double h = time / steps;
        yield return new(0, h * scheme.Kicks[0]);
        for (int step = 1; step <= steps; step++)
        {
            for (int n = 1; n < scheme.Kicks.Length; n++)
            {
                bool joins = n == scheme.Drifts.Length && step < steps;
                yield return new(h * scheme.Drifts[n - 1], h * (scheme.Kicks[n] + (joins ? scheme.Kicks[0] : 0)));
            }
        }
    }
}
