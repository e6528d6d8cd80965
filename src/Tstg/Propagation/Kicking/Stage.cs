using Tstg.Gaussians;

namespace Tstg.Propagation.Kicking;

/// <summary>A drift and the kick after it, by their times.</summary>
/// <param name="Drift">The drift's length.</param>
/// <param name="Kick">The kick's weight.</param>
/// <param name="Time">The time from the start of the first stage to the kick.</param>
/// <param name="Corrector">See <see cref="SplittingScheme.Corrector"/>, times the cube of the step.</param>
internal readonly record struct Stage(double Drift, double Kick, double Time = 0, double Corrector = 0)
{
    /// <summary>Equal steps of a scheme, with the kicks between them merged. The first stage has no drift.</summary>
    public static IEnumerable<Stage> Of(SplittingScheme scheme, double time, long steps)
    {
        double h = time / steps, corrector = scheme.Corrector * h * h * h;
        yield return new(0, h * scheme.Kicks[0]);
        for (long step = 1; step <= steps; step++)
        {
            double within = 0;
            for (int n = 1; n < scheme.Kicks.Length; n++)
            {
                bool joins = n == scheme.Drifts.Length && step < steps;
                within += scheme.Drifts[n - 1];
                yield return new(
                    h * scheme.Drifts[n - 1], h * (scheme.Kicks[n] + (joins ? scheme.Kicks[0] : 0)), h * (step - 1 + within),
                    2 * n == scheme.Drifts.Length ? corrector : 0);
            }
        }
    }
}
