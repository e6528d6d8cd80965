using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace;

namespace Tstg.Tests.PhaseSpace;

public class TransformBoundsTests
{
    [Fact]
    public void TheOverlapBoundHoldsAsPrinted()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 600; trial++)
        {
            int d = 1 + (trial % 3);
            double epsilon = Math.Pow(10, random.Between(-3, 0)), apart = random.Between(0, 6);
            GaussianPacket first = random.NextPacket(d, epsilon, chirp: trial % 4);
            GaussianPacket near = random.NextPacket(d, epsilon, chirp: trial % 2);
            GaussianPacket second =
                new([.. near.Position.Select(q => apart * q)], [.. near.Momentum.Select(p => apart * p)], near.Width, epsilon);
            Assert.InRange(first.Overlap(second).Magnitude, 0, new TransformBounds(first, second).Overlap);
        }
    }

    [Fact]
    public void TheConstantsComeFromBothWidthsAndTheirInverses()
    {
        var bounds = new TransformBounds(new([0], [0], 4), new([0], [0], new[,] { { new Complex(3, 1) } }, 1));
        OnGrid.AssertNear(new(0.1, 4), new(bounds.Lower, bounds.Upper), 1e-14);
    }

    [Fact]
    public void TheShippedTruncationBoundHolds()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 8; trial++)
        {
            double epsilon = Math.Pow(10, -random.Next(3));
            double imC = random.Between(0.8, 1.25), b = random.Between(3, 9) * Math.Sqrt(epsilon);
            var packet = new GaussianPacket([0], [0], random.NextPacket(1, chirp: 0.2).Width, epsilon);
            double lost = Cube(b, imC, epsilon).ReconstructionError(packet);
            Assert.InRange(lost, 1e-14, new TransformBounds(new([0], [0], imC, epsilon), packet).Truncation(b));
        }
    }

    [Fact]
    public void ThePrintedTruncationBoundFailsInTwoDimensions()
    {
        // With C = C₀ = i·Id the truncated transform of ψ ⊗ ψ is the square of the one-dimensional one; θ = Θ = 1, so c = 16.
        const double Side = 8;
        PhaseSpaceRule rule = Cube(Side, 1, 1);
        Axis line = new(-Side, Side, 161);
        Complex[] kept = new SynthesisOperator(rule).Sample(new AnalysisOperator(rule).Apply(new GaussianPacket([0], [0])), line);
        var packet = new GaussianPacket([0, 0], [0, 0]);
        Axis[] box = [line, line];
        double lost = box.Distance(box.Values(packet), kept.SelectMany(x => kept.Select(y => x * y)));

        Assert.InRange(lost, 100 * 16 * Math.Exp(-2 * Side * Side / 4), new TransformBounds(packet, packet).Truncation(Side));
    }

    /// <summary>The integral over a square to rounding, by Gauss–Legendre.</summary>
    private static PhaseSpaceRule Cube(double b, double imC, double epsilon)
    {
        Quadrature unit = Quadrature.Legendre(80);
        Quadrature side = new([.. unit.Nodes.Select(x => b * x)], [.. unit.Weights.Select(w => 2 * b * w)]);
        return new(RiemannSums.Product([side, side]), [imC], epsilon);
    }
}
