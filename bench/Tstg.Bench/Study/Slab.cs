using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>
/// The probability that y = Σ rᵢuᵢ lies between two values, for independent uᵢ. The density of y is a Fourier series whose
/// coefficients are χ(κ) = Π ⟨exp(iκ rᵢuᵢ)⟩.
/// </summary>
internal static class Slab
{
    public static double Probability(Wave[] densities, Frame frame, (double Min, double Max)[] box)
    {
        int j = Enumerable.Range(0, box.Length).Single(l => double.IsFinite(box[l].Min) || double.IsFinite(box[l].Max));
        (Window Window, Complex[] Values, double Share)[] parts =
            [.. densities.Select((density, i) => (density.Windows[0], density.Values, frame.Rotation[i][j]))];
        double period = parts.Sum(part => Math.Abs(part.Share) * part.Window.Length), step = 2 * Math.PI / period;
        double centre = parts.Sum(part => part.Share * part.Window.Node(part.Window.Points / 2));
        double a = Math.Clamp(box[j].Min - centre, -period / 2, period / 2);
        double b = Math.Clamp(box[j].Max - centre, -period / 2, period / 2);

        // χ vanishes once one factor's wave number leaves the band of its density.
        int modes = (int)(parts.Min(part => part.Window.Band / (2 * Math.Abs(part.Share))) / step);
        double sum = b - a;
        for (int m = 1; m <= modes; m++)
        {
            double kappa = m * step;
            Complex term = Complex.FromPolarCoordinates(2 * Math.Sin(kappa * (b - a) / 2) / kappa, -kappa * (a + b) / 2);
            foreach (var (window, values, share) in parts)
            {
                Complex turn = Complex.FromPolarCoordinates(1, kappa * share * window.Spacing), horner = 0;
                for (int i = values.Length - 1; i >= 0; i--)
                {
                    horner = (horner * turn) + values[i];
                }

                term *= horner * Complex.FromPolarCoordinates(window.Spacing, -kappa * share * window.Length / 2);
            }

            sum += 2 * term.Real;
        }

        return sum / period;
    }
}
