using System.CommandLine;
using Tstg.Cli.Input;
using Tstg.Cli.Output;
using Tstg.Cli.Paper;

namespace Tstg.Cli.Commands;

/// <summary>tstg paper.</summary>
internal static class PaperCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        Option<string> output =
            new("--out") { HelpName = "DIR", Description = "The folder for the figures. Default: paper.out." };
        Command command =
            new("paper", "Redo the experiments of Bergold and Lasser's paper, each as a table and a picture.") { output };
        command.SetAction(parsed =>
        {
            using Interruption interruption = new(cancellation);
            try
            {
                Write(Figures(new(terminal.Warn, interruption.Token)), parsed.GetValue(output) ?? "paper.out", terminal);
                return ExitCode.Done;
            }
            catch (OperationCanceledException)
            {
                terminal.Say("Interrupted. The figures written so far are whole.");
                return ExitCode.Interrupted;
            }
        });
        return command;
    }

    public static void Write(Figure[] figures, string path, Terminal terminal)
    {
        if (path.Length == 0 || File.Exists(path))
        {
            throw new InputException($"'{path}' is not a folder. Name one with --out.");
        }

        using ResultFolder folder = new(path);
        IEnumerable<string> files =
            figures.SelectMany(figure => new[] { $"{figure.Name}.csv", $"{figure.Name}.svg" }).Select(folder.PathOf);
        if (files.FirstOrDefault(file => File.Exists(file) && !FigureFiles.IsOurs(file)) is { } foreign)
        {
            throw new InputException($"'{foreign}' does not come from tstg paper. Move it, or choose another folder with --out.");
        }

        foreach (var (name, compute) in figures)
        {
            Panel[] panels = compute();
            folder.Stage($"{name}.csv", stream => FigureFiles.WriteTable(stream, panels));
            folder.Stage($"{name}.svg", stream => FigureFiles.WritePicture(stream, panels));
            folder.Publish();
            terminal.Say($"Wrote '{folder.PathOf(name)}.csv' and .svg.");
        }
    }

    private static Figure[] Figures(Laboratory lab)
    {
        PaperRuns runs = new(lab);
        return
        [
            new("fig1", () => Expansions.InitialState(lab)),
            new("fig2", runs.TwoSlices),
            new("fig3", runs.TwoSubsteps),
            new("fig4", runs.Tunnelling),
            new("fig5", runs.Energy),
            new("estimates", runs.Estimates),
            new("orders", () => Orders.Panels(lab)),
            new("rules", () => Expansions.Rules(lab)),
            new("methods", () => Rivals.Panels(lab)),
        ];
    }
}
