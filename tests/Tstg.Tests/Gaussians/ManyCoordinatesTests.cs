using System.Numerics;
using Tstg.Gaussians;
using Tstg.Potentials;

namespace Tstg.Tests.Gaussians;

/// <summary>The short cuts that keep a large problem quick to set up, or to refuse.</summary>
public class ManyCoordinatesTests
{
    [Fact]
    public void AProductNeedsNoMatrix()
    {
        double[] zeros = new double[1000], shifted = [.. zeros.Select(_ => 0.05)];
        long before = GC.GetAllocatedBytesForCurrentThread();
        Superposition sum = new([(1, new GaussianPacket(zeros, zeros)), (1, new GaussianPacket(shifted, zeros))]);
        Assert.Equal(Math.Sqrt(2 + (2 * Math.Exp(-1000 * 0.05 * 0.05 / 4))), sum.Norm, 1e-12);
        Assert.Equal(0.05 + Math.Sqrt(2), sum.Extent(Math.Exp(-1)).Position[999].Max, 1e-12);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void TheNormOfASumIsItsIntegral(double correlation)
    {
        const double Step = 0.1, Epsilon = 0.7;
        Complex[,] width = { { new(0.3, 1), new(0, correlation) }, { new(0, correlation), new(-0.5, 2) } };
        GaussianPacket last = correlation == 0
            ? GaussianPacket.Product([0.2, 0], [1, 0.4], [new(-1, 3), new(-0.5, 2)], Epsilon)
            : new([0.2, 0], [1, 0.4], width, Epsilon);
        Superposition sum = new(
            [(new(1, 2), new([0, 1], [1, 0], width, Epsilon)), (-1, new([1, 0.5], [0, -1], width, Epsilon)), (new(0, 1), last)]);
        double integral = Enumerable.Range(-80, 161)
            .Sum(i => Enumerable.Range(-80, 161).Sum(j => Math.Pow(Step * sum.Value([i * Step, j * Step]).Magnitude, 2)));
        Assert.Equal(Math.Sqrt(integral), sum.Norm, 1e-12);
    }

    [Fact]
    public void ACutAgreesWithTheWholeFormula()
    {
        Formula whole = Formula.Parse("x*x*sin(y) + max(x, z)/(1 + y^2) + exp(-x*z)", ["x", "y", "z", "unused"]);
        foreach (double[] point in (double[][])[[0.3, -1, 2, 0], [1, 2, 0.5, 0]])
        {
            Assert.All(Enumerable.Range(0, 4), j => Assert.Equal(
                whole.Value([.. point[..j], 0.77, .. point[(j + 1)..]]), whole.Part(whole.Root, [j], point).Value([0.77]),
                    1e-14));
        }
    }

    [Theory]
    [InlineData("sum(i = 1..2000001, x)")]
    [InlineData("sum(i = 1..2000, sum(j = i+1..2000, x*i/j))")]
    public void TooManySymbolsAreRefusedBeforeTheyAreBuilt(string text)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("2000000 symbols", Assert.Throws<FormulaException>(() => Formula.Parse(text, ["x"])).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
    }
}
