using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>g(u) = (Im c / π)^¼ exp(i [½ c (u − q)² + p (u − q)]): a unit Gaussian in one coordinate, in natural units.</summary>
internal sealed record Packet(double Q, double P, Complex C)
{
    /// <summary>|g| is below exp(−Reach² / 4) = 7e-17 of its peak beyond this many standard deviations.</summary>
    public const double Reach = 12.2;

    /// <summary>The electronic state that it lies on.</summary>
    public int Surface { get; init; }

    public double SigmaQ => Math.Sqrt(0.5 / C.Imaginary);

    public double SigmaP => C.Magnitude * SigmaQ;

    public Complex Value(double u) =>
        Math.Pow(C.Imaginary / Math.PI, 0.25) * Complex.Exp(Complex.ImaginaryOne * (u - Q) * ((C * (u - Q) / 2) + P));

    /// <summary>⟨this|other⟩, from ∫ exp(−a y² + b y + c) dy = √(π/a) exp(b²/4a + c) with y = u − q.</summary>
    public Complex Overlap(Packet other)
    {
        Complex i = Complex.ImaginaryOne;
        double s = Q - other.Q;
        Complex a = i * (Complex.Conjugate(C) - other.C) / 2, b = i * ((other.C * s) + other.P - P);
        Complex c = i * s * ((other.C * s / 2) + other.P);
        return Surface != other.Surface
            ? 0
            : Math.Pow(C.Imaginary * other.C.Imaginary, 0.25) / Complex.Sqrt(a) * Complex.Exp((b * b / (4 * a)) + c);
    }
}
