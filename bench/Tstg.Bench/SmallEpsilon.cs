using Tstg.Cli.Paper;
using Tstg.Grids;

namespace Tstg.Bench;

/// <summary>
/// TSTG against split-step on a fixed FFTW grid, and on our own grid that follows the state: a state that branches, two coupled
/// torsions as ε falls, and three torsions.
/// </summary>
internal static class SmallEpsilon
{
    public static void Run()
    {
        Fftw.Build();
        ToolRun branching = Timing.Tool("branching-2d");
        Table.Head("Problem", "Gaussians", "Estimate", "Tool", "Memory", "FFTW");
        Table.Row(["branching-2d", Gaussians(branching), Table.Error(branching.Estimate), .. branching.Cells,
            Table.Seconds(Fftw.Branching())]);

        Table.Head("ε", "Gaussians", "Error", "Estimate", "Library", "Tool", "Memory", "Following grid", "FFTW", "Its error");
        Times[] rows = [.. ((double[])[1e-2, 1e-3, 1e-4, 1e-5]).Select(Row)];
        Curve[] curves =
        [
            new("Following grid, library", [.. rows.Select(row => (row.Epsilon, row.Following))], 4, Stroke.Marked),
            new("TSTG, library", [.. rows.Select(row => (row.Epsilon, row.Library))], 0, Stroke.Marked),
            new("TSTG, whole tool", [.. rows.Select(row => (row.Epsilon, row.Tool))], 2, Stroke.Marked),
            new("FFTW", [.. rows.Where(row => row.Fftw > 0).Select(row => (row.Epsilon, row.Fftw!.Value))], 1, Stroke.Marked),
        ];
        using (FileStream picture = File.Create("docs/images/time-against-epsilon.svg"))
        {
            FigureFiles.WritePicture(picture, [new("Two coupled torsions, to 1e-5", "ε", "Seconds", curves) { LogX = true }]);
        }

        Table.Head("Three torsions", "Gaussians", "Estimate", "Tool", "Memory", "Following grid");
        foreach (string tolerance in (string[])["method.tolerance=1e-3", "method.tolerance=1e-5"])
        {
            ToolRun three = Timing.Tool("torsion-3d", tolerance);
            Table.Row([tolerance, Gaussians(three), Table.Error(three.Estimate), .. three.Cells,
                Table.Seconds(Following("torsion-3d", tolerance))]);
        }
    }

    private static string Gaussians(ToolRun run) => $"{run.Summary.GetProperty("sizes").GetProperty("gaussians")}";

    private static double Following(string problem, string change) =>
        Timing.Library(Timing.Read(problem, change, "method.name=split-operator")).Seconds;

    private static Times Row(double epsilon)
    {
        LibraryRun own = Timing.Library(Timing.Read("torsion-2d", $"system.epsilon={epsilon}"));
        ToolRun whole = Timing.Tool("torsion-2d", $"system.epsilon={epsilon}");
        var (exact, radius) = (new Torsions(epsilon), 9 * Math.Sqrt(epsilon));
        Axis[] window = [.. own.End.MeanPosition.Select(q => new Axis(q - radius, q + radius, 80))];
        var peer = Fftw.Run(epsilon, exact, window);
        string[] comparison = peer is var (seconds, error)
            ? [Table.Seconds(seconds), error]
            : ["does not fit", ""];
        double following = Following("torsion-2d", $"system.epsilon={epsilon}");
        double distance = Distance.Between(own.End.Sample(window), exact.On(window), window);
        Table.Row(
        [
            $"{epsilon:0e0}", $"{own.Plan.Sizes["gaussians"]}", Table.Error(distance), Table.Error(own.End.Error.Total),
            Table.Seconds(own.Seconds), .. whole.Cells, Table.Seconds(following), .. comparison,
        ]);
        return new(epsilon, own.Seconds, whole.Seconds, following, peer?.Seconds);
    }

    private sealed record Times(double Epsilon, double Library, double Tool, double Following, double? Fftw);
}
