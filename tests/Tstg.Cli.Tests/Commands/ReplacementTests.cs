using Tstg.Cli.Output;

namespace Tstg.Cli.Tests.Commands;

/// <summary>A folder holds the results of one run, whole, whatever happens to the next.</summary>
public class ReplacementTests : Workspace
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    [Theory]
    [InlineData(".staging")]
    [InlineData("inputs")]
    [InlineData("observables-units.csv/mine")]
    public void AFailureToWriteLeavesEarlierResultsWhole(string obstacle)
    {
        Run(Pinned).Exits(0);
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf($"out/{obstacle}"))!);
        Write($"out/{obstacle}", "in the way");
        AssertUntouched(() => Run(WithTable("v"), "--overwrite", "--set", "output.typed_units=true").Exits(1, "Cannot write"));
    }

    [Fact]
    public void AFailedExtensionLeavesTheCheckpointToo()
    {
        Run(Pinned).Exits(0);
        Directory.CreateDirectory(PathOf("out/errors-units.csv"));
        AssertUntouched(() => Run(Pinned, "--resume", "--set", "time.end=3", "--set", "output.typed_units=true").Exits(1));
    }

    [Fact]
    public void RenamesThatACrashCutShortAreTakenBack()
    {
        Run(Pinned).Exits(0);
        (string From, string To)[] moves =
        [
            ("summary.json", ".staging/old-0"), ("psi.npy", ".staging/old-1"), (".staging/0", "psi.npy"),
            (".staging/1", "new.csv"), (".staging/2", "summary.json"),
        ];
        for (int done = 0; done <= moves.Length; done++)
        {
            AssertUntouched(() =>
            {
                Directory.CreateDirectory(PathOf("out/.staging"));
                Array.ForEach([0, 1, 2], n => Write($"out/.staging/{n}", "new"));
                File.WriteAllLines(PathOf("out/.staging/renames"), moves.Select(move => $"{move.From}\t{move.To}"));
                Array.ForEach(moves[..done], move => File.Move(PathOf($"out/{move.From}"), PathOf($"out/{move.To}")));
                new ResultFolder(Out).Dispose();
            });
        }
    }

    [Fact]
    public void ACopyHasAShortNameAndGoesWithItsResults()
    {
        Run(WithTable(new string('ψ', 190))).Exits(0);
        Assert.Single(Directory.GetFiles(PathOf("out/inputs")));
        Write("out/inputs/notes.txt", "mine");
        Run(Pinned, "--overwrite").Exits(0);
        Assert.Equal([PathOf("out/inputs/notes.txt")], Directory.GetFiles(PathOf("out/inputs")));
    }

    [Fact]
    public void ARerunThatEndsEarlyKeepsTheCompleteResults()
    {
        Run(Pinned).Exits(0);
        AssertUntouched(() => Tstg(Cancelled, "run", PathOf("p.toml"), "--out", Out).Exits(130, "keeps the better results"));
    }

    [Fact]
    public void ARerunThatRunsOutOfMemoryKeepsThemToo()
    {
        const string Spreading = """
            system = { coordinates = ["x", "y"], potential = "0" }
            initial = { position = 0 }
            time = { end = 16, output_every = 2 }
            method = { name = "split-operator", tolerance = 1e-3 }
            output = { frames.count = 0, grid = { min = -1, max = 1, points = 3 } }
            """;
        Run(Spreading).Exits(0);
        AssertUntouched(() => Run(Spreading, "--memory", "83MB").Exits(3, "keeps the better results"));
        Run(Spreading, "--memory", "83MB", "--overwrite").Exits(3, "marked as incomplete");
    }

    [Fact]
    public void AnInterruptedOverwriteShowsItsOwnResults()
    {
        Run(Pinned).Exits(0);
        string other = Write("other.toml", Pinned.Replace("position = 1", "position = 2"));
        Tstg(Cancelled, "run", other, "--out", Out, "--overwrite").Exits(130, "--resume");
        Assert.Equal("interrupted", (string)Summary()["status"]!);
        Assert.Equal(2, Assert.Single(Column("mean_x")), 1e-9);
        Tstg("run", other, "--out", Out, "--resume").Exits(0);
        Assert.Equal(2 * Math.Cos(2), Column("mean_x")[^1], 1e-6);
    }

    [Fact]
    public void AnOverwriteThatLeavesOnlyACheckpointSaysWhoseTheResultsAre()
    {
        Run(Pinned).Exits(0);
        string[] before = Fingerprints();
        string bulky = Write("bulky.toml", Pinned + "[output.grid]\nmin = -5\nmax = 5\npoints = 3000000");
        Tstg(Cancelled, "run", bulky, "--out", Out, "--overwrite").Exits(130, "still those of the earlier run");
        Assert.Empty(before.Except(Fingerprints()));
        Run(Pinned).Exits(2, "unfinished run");
        Run(Pinned, "--resume", "--set", "time.end=1").Exits(0, "Resuming from t = 0");
        Assert.Equal(["frames-2.spool", "rows-2.spool", "state.bin"],
            Directory.GetFiles(PathOf("out/checkpoint")).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void TheUsersOwnProblemFileIsNeverWritten()
    {
        Directory.CreateDirectory(Out);
        string typed = "# mine\r\n" + Pinned, file = Write("out/problem.toml", typed);
        Tstg("run", file, "--out", Out).Exits(0);
        Tstg("run", file, "--out", Out).Exits(0);
        Tstg("run", file, "--out", Out, "--resume", "--set", "time.end=3").Exits(0);
        Tstg("report", Out).Exits(0);
        Run(Pinned, "--overwrite", "--set", "initial.position=2").Exits(0);
        Assert.Equal(typed, File.ReadAllText(file));
        Assert.Contains("position = 2", File.ReadAllText(PathOf("out/problem-as-run.toml")));
    }

    private string WithTable(string name)
    {
        Write("v.txt", "-20 0\n-5 0\n5 0\n20 0");
        return Pinned.Replace("x^2/2", $"x^2/2 + {name}(x)") + $"[tables.{name}]\nfile = \"v.txt\"";
    }
}
