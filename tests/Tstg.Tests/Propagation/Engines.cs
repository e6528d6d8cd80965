using System.Numerics;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>The methods that take electronic states and fields, and a run that is judged by an exact solution.</summary>
internal static class Engines
{
    public static TheoryData<string> All => ["kernel", "adaptive", "split", "elements"];

    public static Method Named(string name, double tolerance) => name switch
    {
        "kernel" => new TstgMethod { Engine = TstgEngine.Kernel, Tolerance = tolerance },
        "adaptive" => new TstgMethod { Engine = TstgEngine.Adaptive, Tolerance = tolerance },
        "split" => new SplitOperatorMethod { Tolerance = tolerance },
        "train" => new TensorTrainMethod { Tolerance = tolerance },
        _ => new ElementsMethod { Tolerance = tolerance },
    };

    /// <summary>The snapshots of a run that must end within its tolerance, with no warning.</summary>
    public static Snapshot[] Finish(this Problem problem, OutputTimes times, Method method)
    {
        var run = new Simulation(problem, times, method);
        Snapshot[] snapshots = [.. run.Run()];
        Assert.Empty(run.Warnings);
        Assert.Equal(RunStatus.Done, run.Status);
        return snapshots;
    }

    /// <summary>The error on a line, over all states, is within the estimate and what the truth itself may be off by.</summary>
    public static void AssertWithinEstimate(this Snapshot snapshot, Axis line, IEnumerable<Complex> exact, double slack = 1e-12)
    {
        double square = snapshot.Sample(line).Zip(exact, (a, b) => Math.Pow((a - b).Magnitude, 2)).Sum();
        Assert.InRange(Math.Sqrt(line.Spacing * square), 0, snapshot.Error.Total + slack);
    }
}
