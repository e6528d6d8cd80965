using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;
using static Tstg.Tests.Propagation.Trains.TensorTrainAccuracyTests;

namespace Tstg.Tests.Propagation.Trains;

public class TensorTrainRunTests
{
    private static readonly Problem Coupled = new(
        Parse("sum(i = 1..4, x[i]^2/2) + 0.1*x1*x2 + 0.1*x2*x4 + 0.1*cos(x3 - x4)", 4),
            new GaussianPacket([1, 0, 0, 0], [2, 0, 0, 0]));

    private static readonly TensorTrainMethod Loose = new() { Tolerance = 1e-2 };

    [Fact]
    public void AResumedRunOnOtherThreadsEndsWithTheSameBits()
    {
        Simulation whole = new(Coupled, new(1.5, 0.5), Loose, new() { Threads = 1 }),
            resumed = new(Coupled, new(1.5, 0.5), Loose, new() { Threads = 3 });
        Assert.Equal(1, whole.Run().Take(3).Last().Time);
        resumed.Restore(whole.Save());
        Snapshot a = whole.Run().Last(), b = resumed.Run().Last();
        Assert.Equal((a.Time, a.Autocorrelation, a.Energy, a.Error), (b.Time, b.Autocorrelation, b.Energy, b.Error));
        Assert.All(whole.Save().Arrays, array => Assert.Equal(array.Value, resumed.Save().Arrays[array.Key]));
    }

    [Fact]
    public void AFinishedRunExtendsWithinTheTolerance()
    {
        var problem = new Problem(Parse("(x1^2 + x2^2)/2 + 0.2*x1*x2", 2), new GaussianPacket([1, 0], [0, 0]));
        Simulation first = new(problem, new(0.5, 0.5), Loose), longer = new(problem, new(8, 0.5), Loose);
        Assert.Equal(2, first.Run().Count());
        longer.Restore(first.Save());
        Snapshot last = longer.Run().Last(), exact = new Simulation(problem, new(8, 8), new SplitOperatorMethod()).Run().Last();
        Assert.Equal(RunStatus.Done, longer.Status);
        Assert.Equal(0, (last.Autocorrelation - exact.Autocorrelation).Magnitude, last.Error.Total);
    }

    [Fact]
    public void TheRankLimitEndsTheRunAndKeepsItsResults()
    {
        var problem = new Problem(Parse("(x1^2 + x2^2)/2 + 0.5*x1*x2", 2), new GaussianPacket([0, 0], [0, 0]));
        var run = new Simulation(problem, new(1, 0.02), Loose with { MaxRank = 3 });
        Assert.InRange(run.Run().Count(), 2, 50);
        Assert.Equal(RunStatus.Stopped, run.Status);
        Assert.Contains("rank above 3", Assert.Single(run.Warnings));
    }

    [Fact]
    public void TheMemoryLimitEndsOrRefusesTheRun()
    {
        long needed = new Simulation(Coupled, new(1, 0.5), Loose).Plan.ExpectedBytes;
        Assert.Contains("MB", Assert.Throws<RefusedException>(() =>
            new Simulation(Coupled, new(1, 0.5), Loose, new() { MemoryLimit = needed / 2 })).Message);
        var run = new Simulation(Coupled, new(1, 0.5), Loose, new() { MemoryLimit = needed + 1000 });
        Assert.Single(run.Run());
        Assert.Contains("MB", Assert.Single(run.Warnings));
    }

    [Fact]
    public void AFreePacketIsFollowedFarBeyondItsFirstGrid()
    {
        var run = new Simulation(new(Parse("0", 2), new GaussianPacket([0, 0], [30, 0])), new(2, 1), Loose);
        Snapshot last = run.Run().Last();
        Assert.Equal(RunStatus.Done, run.Status);
        Assert.Equal(60, last.MeanPosition[0], 1e-3);
        Assert.Equal(1 / Math.Sqrt(5 * Math.PI), last.Marginal(0, new(60, 60, 1))[0], 1e-3);
    }

    [Fact]
    public void ASampledStateMovesLikeItsPacket()
    {
        var packet = new GaussianPacket([1, 0], [0, 1]);
        var samples = new SampledWaveFunction([new Axis(-9, 9, 200), new Axis(-9, 9, 48)], packet.Value, 1);
        var problem = new Problem(Parse("(x1^2 + x2^2)/2 + 0.2*x1*x2", 2), packet);
        Assert.Equal(
            0, (Last(problem).Autocorrelation - Last(problem with { Initial = samples }).Autocorrelation).Magnitude, 1e-3);

        static Snapshot Last(Problem problem) => new Simulation(problem, new(0.5, 0.5), new TensorTrainMethod()).Run().Last();
    }

    [Fact]
    public void SamplesThatAreCutOffCountInTheEstimateAndGetAWarning()
    {
        var samples = new SampledWaveFunction([new Axis(-2, 2, 32)], new GaussianPacket([0], [0]).Value, 1);
        var run = new Simulation(new(Parse("x1^2/2", 1), samples), new(0.5, 0.5), new TensorTrainMethod());
        Assert.Contains("Sample wider", Assert.Single(run.Warnings));
        Assert.InRange(run.Run().First().Error.Initial, samples.EdgeError, 1);
    }

    [Fact]
    public void BadSettingsAreRefusedWithTheirName()
    {
        Assert.Contains("order", Refusal(new() { Order = 3 }));
        Assert.Contains("step", Refusal(new() { Step = -1 }));
        Assert.Contains("rank", Refusal(new() { MaxRank = 0 }));
        Assert.Contains("floor", Refusal(new() { Tolerance = 1e-13 }));

        static string Refusal(TensorTrainMethod method) =>
            Assert.Throws<RefusedException>(() => new Simulation(Coupled, new(1, 1), method)).Message;
    }
}
