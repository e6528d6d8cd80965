using Tstg.Potentials;

namespace Tstg.Tests.Potentials;

public class SplineTests
{
    private static readonly double[] Sparse = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 4, 6, 10, 20];

    [Fact]
    public void PassesThroughPointsGivenInAnyOrder()
    {
        double[] x = [.. Sparse];
        new Random(1).Shuffle(x);
        Spline spline = Through(x, Morse);
        Assert.Equal(new(0.4, 20), spline.Range);
        Assert.All(x, at => Assert.Equal(Morse(at), spline.Value(at), 1e-13));
    }

    [Fact]
    public void ASteepWallLeavesASparseTailFlat()
    {
        Spline spline = Through(Sparse, Morse);
        Assert.InRange(Error(spline, Morse, 0.6, 2), 0, 2e-4);
        Assert.InRange(Error(spline, Morse, 2, 20), 0, 1e-3);
        Assert.InRange(Error(Through(Sparse[3..], LennardJones), LennardJones, 2, 20), 0, 1e-3);

        static double LennardJones(double r) => Math.Pow(r, -12) - (2 * Math.Pow(r, -6));
    }

    [Fact]
    public void ConvergesAtHighOrder()
    {
        double coarse = Error(Through(Even(41), Morse), Morse, 1, 4), fine = Error(Through(Even(81), Morse), Morse, 1, 4);
        Assert.InRange(fine, 0, coarse / 60);

        static double[] Even(int points) => [.. Enumerable.Range(0, points).Select(i => 0.4 + (4.6 * i / (points - 1)))];
    }

    [Fact]
    public void FourDerivativesAreContinuousAlsoAtTheEnds()
    {
        Spline spline = Through(Sparse, Morse);
        foreach (double x in Sparse)
        {
            for (int order = 0; order <= 4; order++)
            {
                double left = spline.Derivative(order, x - 1e-11), right = spline.Derivative(order, x + 1e-11);
                Assert.Equal(left, right, 1e-5 * (1 + Math.Abs(left)));
            }
        }
    }

    [Fact]
    public void BeyondTheTableTheWallRisesToAPlateau()
    {
        Spline spline = Through(Sparse, Morse);
        double[] wall = [.. Enumerable.Range(0, 200).Select(i => spline.Value(0.4 - (i / 100.0)))];
        Assert.All(wall.Zip(wall[1..]), pair => Assert.True(pair.Second >= pair.First));
        Assert.Equal(wall[^1], spline.Value(double.NegativeInfinity));
        Assert.Equal(1, spline.Value(1e300), 1e-3);
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(3, 2)]
    [InlineData(5, 4)]
    [InlineData(12, 0)]
    [InlineData(12, 2)]
    [InlineData(12, 4)]
    public void ReproducesPolynomials(int points, int degree) =>
        Assert.InRange(Error(Through(Sparse[..points], x => Math.Pow(x - 0.7, degree)), x =>
            Math.Pow(x - 0.7, degree), 0.4, Sparse[points - 1]), 0, 1e-7);

    [Fact]
    public void RoughRandomTablesGiveTheSameCurveInAnyUnits()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 100; trial++)
        {
            double at = 0, unit = Math.Pow(10, random.Next(-12, 12));
            double[] x = [.. Enumerable.Range(0, random.Next(2, 30)).Select(_ => at += Math.Pow(10, random.NextDouble()))];
            double[] y = [.. x.Select(_ => random.NextDouble())];
            Spline plain = new(x, y), scaled = new([.. x.Select(value => value * unit)], [.. y.Select(value => value * 1e-20)]);
            Assert.InRange(Error(plain, r => 1e20 * scaled.Value(r * unit), x[0], x[^1]), 0, 1e-4);
        }
    }

    [Fact]
    public void BadTablesAreRefused()
    {
        Assert.Contains("1.5 occurs twice", Assert.Throws<ArgumentException>(() => new Spline([1.5, 2, 1.5], [1, 2, 3])).Message);
        Assert.Contains("finite", Assert.Throws<ArgumentException>(() => new Spline([1, 2], [1, double.NaN])).Message);
        Assert.Throws<ArgumentException>(() => new Spline([1], [1]));
    }

    private static double Morse(double r) => Math.Pow(1 - Math.Exp(-2.2 * (r - 1)), 2);

    private static Spline Through(double[] x, Func<double, double> curve) => new(x, [.. x.Select(curve)]);

    private static double Error(Spline spline, Func<double, double> curve, double from, double to) =>
        Enumerable.Range(0, 1001).Select(i => from + ((to - from) * i / 1000)).Max(x => Math.Abs(spline.Value(x) - curve(x)));
}
