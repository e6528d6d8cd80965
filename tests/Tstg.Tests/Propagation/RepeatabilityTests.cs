using Tstg.Gaussians;
using Tstg.Propagation;
using Tstg.Propagation.Control;

namespace Tstg.Tests.Propagation;

public class RepeatabilityTests
{
    private static readonly Dictionary<string, (Problem Problem, OutputTimes Times, TstgMethod Method)> Cases = new()
    {
        ["kernel that grows"] = (Runs.Line("2/cosh(x)^2", -4, 2), new(5, 1), new() { Engine = TstgEngine.Kernel }),
        ["kernel that refines"] = (Runs.Line("1 - cos(x) + 0.02*x^2", -1.6), new(15, 3), new() { Tolerance = 1e-4 }),
        ["literal"] = (Runs.Line("1 - cos(x)", 1), new(1, 0.2),
            new() { Engine = TstgEngine.Literal, Slice = 0.1, Lattice = Runs.Square(1, 1, 8, 8, 22, 22) }),
        ["many tiles"] =
            (Runs.Line("1 - cos(x)", 2.5, epsilon: 1e-3), new(25, 5), new() { Engine = TstgEngine.Adaptive, Tolerance = 1e-3 }),
        ["pairs across outputs"] = (
            new(Runs.Potential("2 - cos(x) - cos(x + y)", 2), new GaussianPacket([1, 0], [0, 0.5], 1, 1e-4)), new(0.5, 0.1),
            new() { Tolerance = 1e-2 }),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ResultsAreIdenticalForAnyThreadsAndAfterAnyCheckpoint(string name)
    {
        var (problem, times, method) = Cases[name];
        static double[] Numbers(Snapshot snapshot) => [.. snapshot.Numbers(), snapshot.Error.Total];
        var whole = new Simulation(problem, times, method, new() { Threads = 1 });
        var steps = whole.Run().Select(snapshot => (Numbers: Numbers(snapshot), Checkpoint: whole.Save())).ToArray();

        foreach (int first in (int[])[0, 1, 2, 5])
        {
            var resumed = new Simulation(problem, times, method, new() { Threads = 2 + first });
            resumed.Restore(steps[first].Checkpoint);
            Assert.Equal(steps[first..].Select(step => step.Numbers), resumed.Run().Select(Numbers));
            Assert.Equal(RunStatus.Done, resumed.Status);
        }
    }

    [Fact]
    public void AFinishedRunCanBeExtended()
    {
        Problem problem = Runs.Line(Runs.DoubleWell, -1.6);
        var first = new Simulation(problem, new(1.3, 0.5), new TstgMethod());
        Assert.Equal(4, first.Run().Count());
        var second = new Simulation(problem, new(3, 0.5), new TstgMethod());

        second.Restore(first.Save());
        Snapshot[] rest = [.. second.Run()];

        Assert.Equal([1.3, 1.5, 2, 2.5, 3], rest.Select(snapshot => snapshot.Time));
        Assert.InRange(rest[^1].Error.Total, rest[^1].DistanceTo(problem.Exact(3)), 1e-6);
    }

    [Fact]
    public void APinnedSliceThatTheFirstEndCutShortGetsItsRoomWhenTheRunIsExtended()
    {
        Problem problem = Runs.Line("x^2/2", 1, 3);
        var method = new TstgMethod { Engine = TstgEngine.Kernel, Slice = 0.5 };
        var (first, second) = (new Simulation(problem, new(0.1, 1), method), new Simulation(problem, new(2, 1), method));
        Assert.Equal(2, first.Run().Count());

        second.Restore(first.Save());
        Snapshot end = second.Run().Last();

        Assert.InRange(end.Error.Total, end.DistanceTo(problem.Exact(2)), 1e-6);
    }

    [Fact]
    public void TheAdaptiveEngineAllocatesNothingOnceItsBuffersHaveGrown()
    {
        var (problem, times, method) = Cases["pairs across outputs"];
        var run = new RunContext(new(problem), times, 1e-2, new() { Threads = 1 });
        Stepper stepper = (method with { Engine = TstgEngine.Adaptive }).Start(run);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            stepper.Attempt(new(0, 0.1, 2, 1e-3, 1e-3));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.NotEqual(0, Allocated());
        Allocated();
        Assert.Equal(0, Allocated());
    }
}
