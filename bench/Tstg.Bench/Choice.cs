using Tstg.Cli.Input;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>The automatic choice beside each method that it could have made, in a warm process.</summary>
internal static class Choice
{
    // A method is stopped after this many times the automatic run's time, or these seconds.
    private const double Multiple = 1.5;
    private const double LeastSeconds = 2;

    private static readonly string[] Problems =
    [
        "double-well", "eckart", "morse-oh", "pendulum", "soft-coulomb", "thin-barrier", "square-barrier", "henon-heiles",
        "double-slit", "branching-2d", "torsion-2d", "torsion-3d",
    ];

    public static void Run()
    {
        Table.Head("Problem", "Chosen", "Expected at first", "Automatic", "TSTG", "Elements", "Split-step");
        foreach (string problem in Problems)
        {
            Job job = Timing.Read(problem);
            var automatic = new AutomaticMethod { Tolerance = job.Method.Tolerance };
            LibraryRun own = Timing.Library(job.Problem, job.Times, automatic);
            Method[] others = [new TstgMethod(), new ElementsMethod(), new SplitOperatorMethod()];
            Table.Row(
            [
                problem, $"{MethodKeys.Describe(own.Plan.Method)["name"]}",
                Table.Seconds(new Simulation(job.Problem, job.Times, automatic).Plan.ExpectedSeconds), Table.Seconds(own.Seconds),
                .. others.Select(method => method.GetType() == own.Plan.Method.GetType() && method is TstgMethod
                    ? Table.Seconds(own.Seconds)
                    : Try(job, method with { Tolerance = automatic.Tolerance }, Math.Max(LeastSeconds, Multiple * own.Seconds))),
            ]);
        }
    }

    /// <summary>The time of one run, or why there is none.</summary>
    public static string Try(Job job, Method method, double limit)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(limit));
        var clock = System.Diagnostics.Stopwatch.StartNew();
        try
        {
            var simulation = new Simulation(job.Problem, job.Times, method, new() { Threads = 2 });
            _ = simulation.Run(patience.Token).Count();
            return simulation.Status == RunStatus.Done ? Table.Seconds(clock.Elapsed.TotalSeconds) : "misses";
        }
        catch (RefusedException)
        {
            return "";
        }
        catch (OperationCanceledException)
        {
            return $"over {limit:0} s";
        }
    }
}
