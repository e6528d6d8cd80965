using Tstg.Gaussians;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>Where the tolerance cannot be met, a run says why, keeps an honest estimate and never yields a NaN.</summary>
public class FailureTests
{
    [Theory]
    [InlineData("abs(x)", 1, "kink", null)]
    [InlineData("abs(x)", 1, "kink", TstgEngine.Adaptive)]
    [InlineData("x^2/2 + 30*exp(-((x - 0.1234)/0.002)^2)", 1, "Near \\(.*narrower", null)]
    [InlineData("x^2/2 + 30*exp(-((x - 0.1234)/0.002)^2)", 1, "Near \\(.*narrower", TstgEngine.Adaptive)]
    [InlineData("-1/abs(x)", 5, "pole", null)]
    [InlineData("-1/abs(x)", 5, "pole", TstgEngine.Adaptive)]
    [InlineData("-x^4", 0.5, "unbounded below", null)]
    [InlineData("-x^4", 0.5, "unbounded below", TstgEngine.Kernel)]
    [InlineData("x^2/2 - x^3/6", 0.5, "unbounded below", null)]
    [InlineData("-x^2/2", 0.5, "memory|unbounded below", null)]
    [InlineData("x*log(x)", 4, "pole|not finite", null)]
    public void TheCauseIsNamed(string potential, double start, string cause, TstgEngine? engine)
    {
        var options = new RunOptions { MemoryLimit = 100_000_000 };
        var simulation = new Simulation(
            Runs.Line(potential, start), new(potential == "-x^2/2" ? 40 : 6, 0.5), new TstgMethod { Engine = engine }, options);

        Snapshot[] snapshots = [.. simulation.Run()];

        Assert.Contains(simulation.Status, (RunStatus[])[RunStatus.ToleranceNotMet, RunStatus.Stopped]);
        Assert.Matches(cause, string.Concat(simulation.Warnings));
        Assert.NotEmpty(snapshots);
        Assert.All(snapshots.SelectMany(Runs.Numbers), number => Assert.True(double.IsFinite(number)));
    }

    [Theory]
    [InlineData(TstgEngine.Kernel)]
    [InlineData(TstgEngine.Adaptive)]
    public void TheEstimateStillHoldsAtAKink(TstgEngine engine)
    {
        Problem problem = Runs.Line("abs(x)", 1);
        var fine = new SplitOperatorMethod { Grid = [new(-16, 16, 8192)], Step = 2e-4, Order = 2 };

        Snapshot own = problem.Last(new(1, 1), new TstgMethod { Engine = engine });

        Assert.InRange(own.Error.Total, own.DistanceTo(problem.Last(new(1, 1), fine)), 1);
    }

    [Fact]
    public void GrowthTowardsTheMemoryLimitStopsWithTheResultsSoFar()
    {
        var simulation = new Simulation(
            Runs.Line("1 - cos(x)", 2.8, epsilon: 1e-3), new(200, 1),
            new TstgMethod { Tolerance = 1e-3, Engine = TstgEngine.Adaptive }, new() { MemoryLimit = 1_000_000 });

        Snapshot last = simulation.Run().Last();

        Assert.Equal(RunStatus.Stopped, simulation.Status);
        Assert.Contains("memory", Assert.Single(simulation.Warnings));
        Assert.InRange(last.Time, 1, 199);
        Assert.InRange(last.Error.Total, 0, 1e-3);
    }

    [Fact]
    public void APinThatSpoilsTheToleranceIsRespectedAndNamed()
    {
        var simulation =
            new Simulation(Runs.Line(Runs.DoubleWell, -1.6), new(2, 1), new TstgMethod { Slice = 0.25, Tolerance = 1e-8 });

        Assert.Equal(3, simulation.Run().Count());

        Assert.Equal(RunStatus.ToleranceNotMet, simulation.Status);
        Assert.Equal(0.25, ((TstgMethod)simulation.Plan.Method).Slice);
        Assert.Contains("The slice 0.25 is too long", string.Concat(simulation.Warnings));
    }

    [Fact]
    public void TheFloorOfUncorrectedClassicalGaussiansIsRecognised()
    {
        var simulation = new Simulation(Runs.Line(Runs.DoubleWell, -1.6), new(2, 1),
            new TstgMethod { Gaussians = GaussianKind.Classical, Correction = false });

        Assert.Equal(3, simulation.Run().Count());

        Assert.Contains("Turn the correction on", string.Concat(simulation.Warnings));
    }

    [Fact]
    public void WhatIsHopelessIsRefused()
    {
        Problem line = Runs.Line("x^2/2", 1),
            space = new(Runs.Potential("x^2 + y^2 + z^2 + z^4/99", 3), new GaussianPacket([0, 0, 0], [0, 0, 0]));
        static string Refusal(Problem problem, TstgMethod method) =>
            Assert.Throws<RefusedException>(() =>
                new Simulation(problem, new(10, 1), method, new() { MemoryLimit = 1_000_000_000 })).Message;

        Assert.Contains("rounding", Refusal(line, new() { Tolerance = 1e-15 }));
        Assert.Contains("to index", Refusal(Runs.Line("0*x", 0, 1e10), new() { Tolerance = 0.1 }));
        Assert.Contains("not finite", Refusal(Runs.Line("sqrt(x)", -3), new()));
        Assert.Contains("memory", Refusal(space, new() { Tolerance = 1e-10 }));
        Assert.Contains(
            "memory", Refusal(line, new() { Engine = TstgEngine.Literal, Lattice = Runs.Square(1, 1, 9, 9, 3000, 3000) }));
        Assert.Contains("finite lattice", Refusal(line, new() { Engine = TstgEngine.Literal }));
        Assert.Contains("correction", Refusal(line, new() { Engine = TstgEngine.Literal, Correction = true }));
        Assert.Contains("one or two", Refusal(space, new() { Engine = TstgEngine.Kernel }));
        Assert.Contains("position_range", Refusal(line, new() { Lattice = new() { PositionPoints = [10] } }));
    }
}
