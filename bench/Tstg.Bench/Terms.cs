using Tstg.Cli.Input;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>Electronic states and fields in one coordinate, on every method, in a warm process.</summary>
internal static class Terms
{
    private const double LimitSeconds = 10;

    private static readonly string[] Problems = ["kick", "oh-pulse", "pump", "tully-2", "nai"];

    private static readonly Method[] Methods =
    [
        new AutomaticMethod(), new TstgMethod { Engine = TstgEngine.Kernel }, new TstgMethod { Engine = TstgEngine.Adaptive },
        new ElementsMethod(), new SplitOperatorMethod(),
    ];

    public static void Run()
    {
        Table.Head("Problem", "Automatic", "TSTG, kernel", "TSTG, adaptive", "Elements", "Split-step");
        _ = Row(Problems[0]);
        Array.ForEach(Problems, problem => Table.Row(Row(problem)));
    }

    private static string[] Row(string problem)
    {
        Job job = Timing.Read(problem);
        return
            [problem, .. Methods.Select(own => Choice.Try(job, own with { Tolerance = job.Method.Tolerance }, LimitSeconds))];
    }
}
