using Tstg.Cli.Input;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>Runs that are given only a tolerance, beside our own split-step method and QuTiP.</summary>
internal static class Automatic
{
    public static void Run()
    {
        Table.Head("Problem", "Tolerance", "Engine", "Error", "Estimate", "Library", "Tool", "Memory", "Split-step, library");
        double doubleWell = Row("double-well");
        foreach (string problem in (string[])["eckart", "morse-oh", "henon-heiles", "pendulum"])
        {
            Row(problem);
        }

        string printed = Timing.Process("/usr/bin/python3", ["bench/peers/qutip_double_well.py"]).Output;
        double[] qutip = [.. printed.Trim().Split('\n')[^1].Split(' ').Select(word => double.Parse(word, null))];
        Table.Head("Double well by QuTiP", "Its error", "Over our time");
        Table.Row(Table.Seconds(qutip[0]), Table.Error(qutip[1]), $"{qutip[0] / doubleWell:F1}");
    }

    private static double Row(string problem)
    {
        Job job = Timing.Read(problem);
        double tolerance = job.Method.Tolerance!.Value;
        LibraryRun own = Timing.Library(job);
        LibraryRun grid = Timing.Library(job.Problem, job.Times, new SplitOperatorMethod { Tolerance = tolerance });
        var reference = new Simulation(job.Problem, job.Times, new SplitOperatorMethod { Tolerance = tolerance / 30 });
        double error = Distance.Between(own.End, reference.Run().Last(), job.Problem.Initial.Epsilon, 1e-4 * tolerance);
        Table.Row(
        [
            problem, $"{tolerance:0e0}", $"{((TstgMethod)own.Plan.Method).Engine}".ToLowerInvariant(), Table.Error(error),
            Table.Error(own.End.Error.Total), Table.Seconds(own.Seconds), .. Timing.Tool(problem).Cells,
            Table.Seconds(grid.Seconds),
        ]);
        return own.Seconds;
    }
}
