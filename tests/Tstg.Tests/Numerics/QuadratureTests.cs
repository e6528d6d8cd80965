using Tstg.Numerics;

namespace Tstg.Tests.Numerics;

public class QuadratureTests
{
    [Fact]
    public void LegendreIsExactToTwiceItsPoints() => AssertMoments(Quadrature.Legendre, degree => 1.0 / (degree + 1));

    [Fact]
    public void HermiteIsExactToTwiceItsPoints() =>
        AssertMoments(Quadrature.Hermite, degree =>
            Enumerable.Range(0, degree / 2).Aggregate(1.0, (product, k) => product * ((2 * k) + 1)));

    private static void AssertMoments(Func<int, Quadrature> make, Func<int, double> evenMoment)
    {
        for (int points = 1; points <= 40; points++)
        {
            Quadrature rule = make(points);
            for (int degree = 0; degree < 2 * points; degree++)
            {
                double moment = rule.Nodes.Zip(rule.Weights, (x, weight) => weight * Math.Pow(x, degree)).Sum();
                Assert.Equal(1 - (degree % 2), moment / evenMoment(degree + (degree % 2)), 1e-12);
            }
        }
    }
}
