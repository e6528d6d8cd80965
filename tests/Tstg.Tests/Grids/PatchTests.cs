using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Tests.Grids;

public class PatchTests
{
    [Fact]
    public void ACoveringBandHoldsBothRanges()
    {
        var random = new Random(1);
        for (int multiple = 1; multiple <= 50; multiple++)
        {
            Interval q = Interval.Around(random.Between(-50, 50), random.Between(0.1, 9));
            Interval p = Interval.Around(random.Between(-50, 50), 7);
            Band band = Band.Covering(q, p, multiple);
            Assert.Equal(0, band.Points % multiple);
            Assert.InRange(band.Position.Length - q.Length, -1e-12, multiple * band.Spacing);
            OnGrid.AssertNear(new(q.Centre, p.Max), new(band.Position.Centre, band.Momentum.Max), 1e-12);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void APatchGivesItsFunctionBetweenThePointsAndOnOtherGrids(int d)
    {
        var random = new Random(d);
        for (int trial = 0; trial < 5; trial++)
        {
            GaussianPacket shape = random.NextPacket(d);
            GaussianPacket packet = new(shape.Position, [.. shape.Momentum.Select(p => p + 300)], shape.Width, 1);
            Patch patch = packet.Patches(1e-15)[0];
            Patch moved = patch.Project(
                [.. patch.Axes.Select(a => new Band(a.Origin - 1, 0.7 * a.Spacing, (2 * a.Points) + trial, a.Carrier + 2))]);
            Axis[] grid = OnGrid.Cube(d, 14, 19 + trial);
            Assert.InRange(
                grid.Distance(grid.Values(packet), patch.Sample([.. grid.Select(axis => axis.Nodes())]).ToArray()), 0, 1e-11);
            Assert.InRange(
                grid.Distance(grid.Values(packet), moved.Sample([.. grid.Select(axis => axis.Nodes())]).ToArray()), 0, 1e-11);
            Assert.Equal(1, moved.Norm, 1e-12);
        }
    }

    [Fact]
    public void WhatAGridCannotHoldIsCutAndNotAliased()
    {
        GaussianPacket slow = new([0], [0]), fast = new([0], [Math.Tau / 0.25]), far = new([40], [0]);
        Patch sum = Patch.Sum(
            new Superposition([(Complex.ImaginaryOne, slow), (1, fast), (1, far)]).Patches(1e-15), [new(-10, 0.25, 81, 0)]);
        Axis[] grid = OnGrid.Cube(1, 10, 81);
        Assert.InRange(grid.Distance(grid.Values(slow).Select(z => Complex.ImaginaryOne * z), sum.Values.ToArray()), 0, 1e-13);
    }
}
