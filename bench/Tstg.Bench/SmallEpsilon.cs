using Tstg.Cli.Paper;
using Tstg.Grids;

namespace Tstg.Bench;

/// <summary>Two coupled torsions as ε falls, against split-step on FFTW; then three torsions.</summary>
internal static class SmallEpsilon
{
    public static void Run()
    {
        Fftw.Build();
        Table.Head(
            "ε", "Gaussians", "Error", "Estimate", "Library", "Tool", "Memory", "FFTW", "Its error", "Over library", "Over tool");
        Times[] rows = [.. ((double[])[1e-2, 1e-3, 1e-4, 1e-5]).Select(Row)];
        Curve[] curves =
        [
            new("Tstg, library", [.. rows.Select(row => (row.Epsilon, row.Library))], 0, Stroke.Marked),
            new("Tstg, whole tool", [.. rows.Select(row => (row.Epsilon, row.Tool))], 2, Stroke.Marked),
            new("FFTW", [.. rows.Where(row => row.Fftw > 0).Select(row => (row.Epsilon, row.Fftw!.Value))], 1, Stroke.Marked),
        ];
        using (FileStream picture = File.Create("docs/images/time-against-epsilon.svg"))
        {
            FigureFiles.WritePicture(picture, [new("Two coupled torsions, to 1e-5", "ε", "Seconds", curves) { LogX = true }]);
        }

        ToolRun three = Timing.Tool("torsion-3d");
        string gaussians = $"{three.Summary.GetProperty("sizes").GetProperty("gaussians")}";
        Table.Head("Three torsions", "Gaussians", "Estimate", "Tool", "Memory");
        Table.Row(["ε = 1e-3", gaussians, Table.Error(three.Estimate), .. three.Cells]);
    }

    private static Times Row(double epsilon)
    {
        LibraryRun own = Timing.Library(Timing.Read("torsion-2d", $"system.epsilon={epsilon}"));
        ToolRun whole = Timing.Tool("torsion-2d", $"system.epsilon={epsilon}");
        var (exact, radius) = (new Torsions(epsilon), 9 * Math.Sqrt(epsilon));
        Axis[] window = [.. own.End.MeanPosition.Select(q => new Axis(q - radius, q + radius, 80))];
        var peer = Fftw.Run(epsilon, exact, window);
        string[] comparison = peer is var (seconds, error)
            ? [Table.Seconds(seconds), error, $"{seconds / own.Seconds:G3}", $"{seconds / whole.Seconds:G3}"]
            : ["does not fit", "", "", ""];
        double distance = Distance.Between(own.End.Sample(window), exact.On(window), window);
        Table.Row(
        [
            $"{epsilon:0e0}", $"{own.Plan.Sizes["gaussians"]}", Table.Error(distance), Table.Error(own.End.Error.Total),
            Table.Seconds(own.Seconds), .. whole.Cells, .. comparison,
        ]);
        return new(epsilon, own.Seconds, whole.Seconds, peer?.Seconds);
    }

    private sealed record Times(double Epsilon, double Library, double Tool, double? Fftw);
}
