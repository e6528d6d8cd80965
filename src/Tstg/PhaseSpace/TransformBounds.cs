using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.PhaseSpace;

/// <summary>A priori bounds for expanding a packet in Gaussians of another width, from the spectra of the two widths.</summary>
public sealed class TransformBounds
{
    private readonly int _dimension;
    private readonly double _epsilon;

    /// <summary>The bounds for a Gaussian of the basis and the packet to be expanded.</summary>
    public TransformBounds(GaussianPacket basis, GaussianPacket packet)
    {
        (_dimension, _epsilon) = (packet.Dimension, packet.Epsilon);
        if (basis.Dimension != _dimension || basis.Epsilon != _epsilon)
        {
            throw new ArgumentException("The two Gaussians need the same dimension and epsilon.");
        }

        double[] eigenvalues = [.. Eigenvalues(basis.Width), .. Eigenvalues(packet.Width)];
        (Lower, Upper) = (eigenvalues.Min(), eigenvalues.Max());
        double squaredDistance = Distance.SSD([.. basis.Position, .. basis.Momentum], [.. packet.Position, .. packet.Momentum]);
        Overlap = Prefactor * Math.Exp(-Lower * squaredDistance / (8 * _epsilon));
    }

    /// <summary>θ, the least eigenvalue of Im C and Im(−C⁻¹) over both widths.</summary>
    public double Lower { get; }

    /// <summary>Θ, the greatest of them.</summary>
    public double Upper { get; }

    /// <summary>|⟨basis|packet⟩| ≤ (Θ/θ)^(d/2) exp(−θ |z₂ − z₁|² / 8ε).</summary>
    public double Overlap { get; }

    private double Prefactor => Math.Pow(Upper / Lower, _dimension / 2.0);

    /// <summary>
    /// The L² norm of what the transform loses outside the cube of half side b about the packet is at most
    /// c·(1 − erf(b √(θ/8ε))^2d) ≤ 2d·c·exp(−θb²/8ε), with c = (4/θ)^d (Θ/θ)^(d/2). This returns the first form. The paper's
    /// c·exp(−dθb²/4ε) counts only the cube's corners, and fails for d ≥ 2.
    /// </summary>
    public double Truncation(double halfSide)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(halfSide);

        // 1 − xⁿ = (1 − x)(1 + x + …) keeps the digits of a small tail.
        double tail = SpecialFunctions.Erfc(halfSide * Math.Sqrt(Lower / (8 * _epsilon)));
        double outside = tail * Enumerable.Range(0, 2 * _dimension).Sum(n => Math.Pow(1 - tail, n));
        return Math.Pow(4 / Lower, _dimension) * Prefactor * outside;
    }

    private static IEnumerable<double> Eigenvalues(Complex[,] width) =>
        new[] { width, SmallMatrix.Invert(width).Inverse }.SelectMany(c => Matrix<double>.Build
            .DenseOfArray(SmallMatrix.Create(c.GetLength(0), (i, j) => c[i, j].Imaginary))
            .Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Magnitude));
}
