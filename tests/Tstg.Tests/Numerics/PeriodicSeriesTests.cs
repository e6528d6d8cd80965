using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Tests.Numerics;

public class PeriodicSeriesTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(60)]
    [InlineData(4096)]
    public void ItIsTheSumOfItsWavesUpToTheHighest(int n)
    {
        PeriodicSeries series = new(Block.Column([.. Enumerable.Range(0, n).Select(i => Waves(i))]));
        Assert.All(
            (double[])[0, 0.125, 0.37, -3.9, n - 0.01, n + 7.3],
            cells => Assert.InRange((series.At(cells) - Waves(cells)).Magnitude, 0, 1e-11));

        Complex Waves(double cells) =>
            new Complex(0.5, double.CosPi(cells)) + Complex.FromPolarCoordinates(1, Math.Tau * (1 - (n / 2)) * cells / n);
    }
}
