using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Gaussians;

/// <summary>
/// ⟨g₁|g₂⟩ = 2^(d/2) det(Im C₁ Im C₂)^(1/4) det(−iB)^(−1/2) exp(i/ε [c − ½ bᵀB⁻¹b]), with δ = q₂ − q₁, B = C₂ − C̄₁,
/// b = p₂ − p₁ − C̄₁δ and c = −½ δᵀC̄₁δ − p₁ᵀδ. The widths are factored once, so g₁ can move over a whole lattice.
/// </summary>
internal sealed class GaussianOverlap
{
    private readonly GaussianPacket _ket;
    private readonly Complex[,] _conjugateWidth;
    private readonly Complex[,] _inverse;
    private readonly Complex _logFactor;

    public GaussianOverlap(GaussianPacket bra, GaussianPacket ket)
    {
        if (bra.Dimension != ket.Dimension || bra.Epsilon != ket.Epsilon)
        {
            throw new ArgumentException($"The packets differ in dimension ({bra.Dimension}, {ket.Dimension}) "
                + $"or in epsilon ({bra.Epsilon}, {ket.Epsilon}).");
        }

        int d = bra.Dimension;
        Complex[,] first = bra.Width, second = ket.Width;
        _ket = ket;
        _conjugateWidth = SmallMatrix.Create(d, (i, j) => Complex.Conjugate(first[i, j]));
        Complex[,] b = SmallMatrix.Create(d, (i, j) => second[i, j] - _conjugateWidth[i, j]);
        _inverse = SmallMatrix.Invert(b).Inverse;
        Complex logDet = SmallMatrix.LogDeterminant(SmallMatrix.Create(d, (i, j) => -Complex.ImaginaryOne * b[i, j]));
        _logFactor = (d * Math.Log(2) / 2) + ((bra.LogDetImC + ket.LogDetImC) / 4) - (logDet / 2);
    }

    /// <summary>The overlap with the bra centred at (q, p).</summary>
    public Complex At(ReadOnlySpan<double> q, ReadOnlySpan<double> p) => At(q, p, _ket);

    /// <summary>The same with another ket of the same shape.</summary>
    public Complex At(ReadOnlySpan<double> q, ReadOnlySpan<double> p, GaussianPacket ket)
    {
        int d = q.Length;
        Span<Complex> b = stackalloc Complex[d];
        Span<double> shift = stackalloc double[d];
        for (int i = 0; i < d; i++)
        {
            shift[i] = ket.Position[i] - q[i];
        }

        Complex phase = 0;
        for (int i = 0; i < d; i++)
        {
            Complex bent = 0;
            for (int j = 0; j < d; j++)
            {
                bent += _conjugateWidth[i, j] * shift[j];
            }

            b[i] = ket.Momentum[i] - p[i] - bent;
            phase -= ((bent / 2) + p[i]) * shift[i];
        }

        for (int i = 0; i < d; i++)
        {
            for (int j = 0; j < d; j++)
            {
                phase -= b[i] * _inverse[i, j] * b[j] / 2;
            }
        }

        return Complex.Exp(_logFactor + (Complex.ImaginaryOne * phase / ket.Epsilon));
    }
}
