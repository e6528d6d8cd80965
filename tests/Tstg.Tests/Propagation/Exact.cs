using System.Numerics;

namespace Tstg.Tests.Propagation;

/// <summary>Solutions with steps and walls, for ε = m = 1, from their eigenfunctions. The start has Im C = 1/width².</summary>
internal static class Exact
{
    private static readonly Complex I = Complex.ImaginaryOne;

    /// <summary>Between walls at 0 and a length, by images. The start must vanish at both.</summary>
    public static Complex InBox(double length, double q, double p, double width, double t, double x) =>
        Enumerable.Range(-40, 81).Aggregate(Complex.Zero, (sum, n) =>
            sum + Free(q, p, width, t, x + (2 * n * length)) - Free(q, p, width, t, -x + (2 * n * length)));

    public static Complex Free(double q, double p, double width, double t, double x)
    {
        Complex spread = (width * width) + (I * t);
        return Complex.Sqrt(width / Math.Sqrt(Math.PI) / spread)
            * Complex.Exp((-Math.Pow(x - q - (p * t), 2) / (2 * spread)) + (I * p * (x - q - (p * t / 2))));
    }

    /// <summary>A packet from the left, with only positive momenta, at a barrier of some height on [0, length].</summary>
    public static Complex AtBarrier(double height, double length, double q, double p, double width, double t, double x)
    {
        const int Waves = 1500;
        double spacing = 14 / width / Waves;
        return Enumerable.Range(0, Waves).Select(n => p + ((n + 0.5 - (Waves / 2)) * spacing)).Aggregate(Complex.Zero, (sum, k) =>
        {
            // From the wave that leaves to the right, backwards.
            Complex inside = Complex.Sqrt((k * k) - (2 * height));
            Complex Within(double y) =>
                Complex.Cos(inside * (y - length)) + (I * k / inside * Complex.Sin(inside * (y - length)));
            Complex slope = (inside * Complex.Sin(inside * length)) + (I * k * Complex.Cos(inside * length));
            Complex incoming = (Within(0) + (slope / (I * k))) / 2, reflected = Within(0) - incoming;
            Complex wave = x > length ? Complex.Exp(I * k * (x - length)) : x > 0 ? Within(x)
                : (incoming * Complex.Exp(I * k * x)) + (reflected * Complex.Exp(-I * k * x));
            return sum + (spacing * Math.Sqrt(width / (2 * Math.Pow(Math.PI, 1.5))) * wave / incoming
                * Complex.Exp(-(Math.Pow((k - p) * width, 2) / 2) - (I * k * (q + (k * t / 2)))));
        });
    }
}
