using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Tests.Gaussians;

public class SampledWaveFunctionTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void GoodSamplesGiveTheFunctionBetweenThePoints(int d)
    {
        var random = new Random(d);
        GaussianPacket packet = random.NextPacket(d, 0.25);
        Axis[] grid = OnGrid.Cube(d, 4.6, 55);
        var samples = new SampledWaveFunction(grid, grid.Values(packet), 0.25);
        IReadOnlyList<double> x = random.NextPacket(d, 0.25).Position;

        OnGrid.AssertNear(packet.Value([.. x]), samples.Value([.. x]), 1e-8);
        Assert.Equal(1, samples.Norm, 1e-12);
        Assert.InRange(samples.EdgeError + samples.ResolutionError, 0, 1e-7);
    }

    [Fact]
    public void CutAndCoarseSamplesAreToldApart()
    {
        var packet = new GaussianPacket([0], [0]);
        SampledWaveFunction cut = new([new(-2, 9, 200)], packet.Value, 1), coarse = new([new(-9, 9, 13)], packet.Value, 1);
        Assert.InRange(cut.EdgeError, 0.04, 1);
        Assert.InRange(coarse.ResolutionError, 0.04, 1);
        Assert.InRange(coarse.EdgeError, 0, 1e-15);
    }

    [Fact]
    public void AFunctionShowsAliasingThatItsSamplesCannot() =>
        Assert.InRange(
            new SampledWaveFunction([new(-8, 8, 65)], new GaussianPacket([0], [Math.Tau / 0.25]).Value, 1).ResolutionError, 1, 2);

    [Fact]
    public void BadSamplesAreRefused()
    {
        Assert.Throws<ArgumentException>(() => new SampledWaveFunction([new(0, 1, 3)], [1, 2], 1));
        Assert.Throws<ArgumentException>(() => new SampledWaveFunction([new(1, 0, 2)], [1, 2], 1));
        Assert.Throws<ArgumentException>(() => new SampledWaveFunction([new(0, 1, 2)], [1, double.NaN], 1));
        Assert.Throws<ArgumentException>(() => new SampledWaveFunction([new(0, 1, 2)], new Complex[2], 1));
    }
}
