using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Cli.Tests.Commands;

/// <summary>Runs that start from the results of others: from their full state, or from their psi.npy.</summary>
public class ChainTests : Workspace
{
    private const string FromRun = "run = \"first\"", FromFile = "file = \"first/psi.npy\"";

    [Fact]
    public void AFastPacketGoesOnFromItsFullStateButNotFromItsAliasedSamples()
    {
        const string Plane = "[system]\ncoordinates = [\"x\", \"y\"]\npotential = \"(x^2 + y^2)/2\"\nepsilon = 1e-4\n"
            + "[output]\nframes.count = 0\n";
        Start("first", Plane + "[initial]\nposition = [3, 0]\n[time]\nend = 1\noutput_every = 1\n[method]\ntolerance = 3e-6")
            .Exits(0);
        string second = Plane + "[time]\nend = 0.5\noutput_every = 0.5\n[method]\ntolerance = 1e-4\n[initial]\n";

        Assert.False((bool)Summary("first")["psi"]!["resolves_state"]!);
        Assert.True((bool)Summary("first")["psi"]!["holds_state"]!);
        Run(second + FromFile).Exits(2, "p.toml:13:8: error: 'initial.file' does not resolve").Exits(2, FromRun);
        Assert.DoesNotContain("warning", Run(second + FromRun).Exits(0).Messages);
        Assert.All(Column("energy"), energy => Assert.Equal(4.5001, energy, 1e-6));
        Assert.Equal(-3 * Math.Sin(1.5), Column("mean_p_x")[^1], 1e-6);
    }

    [Fact]
    public void AChainOfThreeHasTheRightPhaseAndEachFolderStandsAlone()
    {
        Start("first", Line("position = 3", 1e-8) + "[regions.right]\nmin = 0\n[overlaps.rest]\nposition = 0").Exits(0);
        Start("second", Line(FromRun, 1e-7), "--set", "method.name=split-operator").Exits(0);
        Directory.Delete(PathOf("first"), recursive: true);
        Run(Line("run = \"second\"") + "[overlaps.start]\nrun = \"second\"").Exits(0);
        Directory.Delete(PathOf("second"), recursive: true);

        Assert.InRange(Distance(Samples("out"), 3), 0, (double)Summary()["error_estimate"]!);
        Assert.Equal(Column("autocorrelation_re"), Column("overlap_start_re"));
        Assert.Single(Directory.GetDirectories(PathOf("out/inputs")));
        Tstg("check", PathOf("out/problem.toml")).Exits(0);
        Tstg("run", PathOf("out/problem.toml"), "--out", PathOf("again")).Exits(0);
        Assert.Equal(Column("mean_x"), Column("mean_x", "again/observables.csv"));

        Tstg("run", PathOf("out/problem.toml"), "--out", Out).Exits(0);
        Directory.Delete(PathOf("out/inputs"), recursive: true);
        Tstg("report", Out).Exits(0);
    }

    [Fact]
    public void ResumingNoticesAnotherSource()
    {
        Start("first", Line("position = 3", 1e-8)).Exits(0);
        Run(Line(FromRun)).Exits(0);
        Start("first", Line("position = 3", 1e-8), "--overwrite", "--set", "output.frames.count=3").Exits(0);
        Run(Line(FromRun), "--resume", "--set", "time.end=1.5").Exits(0, "Resuming");

        Start("first", Line("position = 3", 1e-8), "--overwrite", "--set", "time.end=2").Exits(0);
        Run(Line(FromRun), "--resume", "--set", "time.end=2").Exits(2, "is not the one");
        Tstg("run", PathOf("out/problem.toml"), "--out", Out, "--resume", "--set", "time.end=2").Exits(0, "Resuming");
        Assert.InRange(Distance(Samples("out"), 3), 0, (double)Summary()["error_estimate"]!);
    }

    [Theory]
    [InlineData("literal", 0)]
    [InlineData("kernel", 0)]
    [InlineData("adaptive", 0.2)]
    [InlineData("split-operator", 0)]
    [InlineData("tensor-train", 0.2)]
    public void AReleasedRunServesAsTheInitialState(string fixture, double coupling)
    {
        Copy(fixture);
        string problem = Regex.Replace(File.ReadAllText(PathOf("first/problem.toml")), "(?m)^position = .*", FromRun);
        Run(problem, "--set", "time.end=0.25", "--set", "method.tolerance=1e-2").Exits(0);
        double exact = (Math.Cos(1.25 * Math.Sqrt(1 + coupling)) + Math.Cos(1.25 * Math.Sqrt(1 - coupling))) / 2;
        Assert.Equal(exact, Column("mean_x")[^1], 2 * (double)Summary()["error_estimate"]!);
    }

    [Theory]
    [InlineData("initial.run=nowhere", "no such folder")]
    [InlineData("initial.run=first/psi.npy", "which is a file")]
    [InlineData("initial.run=.", "has no problem.toml")]
    [InlineData("initial.run=\"\"", "must name")]
    [InlineData("initial.run=3", "must be text")]
    [InlineData("initial.momentum=1", "cannot be combined")]
    [InlineData("initial=[{run=\"first\"}, {position=0}]", "one term of a sum")]
    [InlineData("system.epsilon=0.02", "epsilon = 0.01")]
    [InlineData("system.coordinates=[\"x\", \"y\"]", "1 coordinate(s)")]
    public void AnUnfitSourceIsRefusedAtItsKey(string change, string cause)
    {
        Copy("psi-resolved");
        Assert.Matches(@":\d+:\d+: error: 'initial", Run(Line(FromRun), "--set", change).Exits(2, cause).Messages);
    }

    [Theory]
    [InlineData("checkpoint/unfinished", "", "", "unfinished")]
    [InlineData("checkpoint/state.bin", "", "", "damaged")]
    [InlineData("checkpoint/state.bin", "", null, "no checkpoint")]
    [InlineData("problem.toml", "epsilon", "mass = 2\nepsilon", "'system.mass' differs")]
    [InlineData("problem.toml", "end = 1", "end = 2", "not at its end")]
    [InlineData("problem.toml", "x^2/2", "x^2/", "problem.toml:3:")]
    [InlineData("problem.toml", "position = 3", "run = \".\"", "limit of 50")]
    public void ASpoiltSourceIsRefusedAtItsKey(string file, string old, string? replacement, string cause)
    {
        Copy("psi-resolved");
        string path = PathOf($"first/{file}");
        File.WriteAllText(path, old == "" ? "" : File.ReadAllText(path).Replace(old, replacement));
        if (replacement is null)
        {
            File.Delete(path);
        }

        Run(Line(FromRun)).Exits(2, cause).Exits(2, "error: 'initial.run' names");
    }

    [Fact]
    public void TheSourceIsNeverTheOutputFolder()
    {
        Copy("psi-resolved");
        Tstg("run", Write("p.toml", Line(FromRun)), "--out", PathOf("first/../first/"), "--overwrite")
            .Exits(2, "also the output folder");
    }

    [Theory]
    [InlineData(0.8, 2.4, 257, true, true)]
    [InlineData(0.8, 2.4, 149, false, true)]
    [InlineData(0.8, 2.4, 133, false, true)]
    [InlineData(0.8, 2.4, 33, false, true)]
    [InlineData(0.8, 2, 257, true, false)]
    [InlineData(1.6, 2.4, 257, true, false)]
    public void TheSummaryTellsHowWellTheSamplesReadBack(double min, double max, int points, bool resolves, bool holds)
    {
        string grid = FormattableString.Invariant($"output.grid={{min={min}, max={max}, points={points}}}");
        Start("first", Line("position = 3", 1e-8), "--set", grid).Exits(0);
        JsonNode psi = Summary("first")["psi"]!;
        double truth = Distance(Samples("first"), 1);

        Assert.Equal((resolves, holds), ((bool)psi["resolves_state"]!, (bool)psi["holds_state"]!));
        Assert.InRange((double)psi["read_back_error"]!, (truth / 1.5) - 1e-8, (truth * 1.5) + 1e-8);
        Run(Line(FromFile)).Exits(resolves && holds ? 0 : 2);
    }

    [Theory]
    [InlineData("psi-resolved", true)]
    [InlineData("psi-resolved", false)]
    [InlineData("psi-aliased", true)]
    [InlineData("psi-aliased", false)]
    [InlineData("psi-aliased-both-ways", true)]
    [InlineData("psi-aliased-both-ways", false)]
    public void ReleasedSamplesAreRightOrRefused(string fixture, bool hasCheckpoint)
    {
        Copy(fixture);
        if (!hasCheckpoint)
        {
            Directory.Delete(PathOf("first/checkpoint"), recursive: true);
        }

        if (fixture != "psi-resolved")
        {
            Run(Line($"{FromFile}\nmin = -1\nmax = 3")).Exits(2, "'initial.file' does not resolve");
            Run(Line("position = 0") + $"[overlaps.old]\n{FromFile}").Exits(2, "'overlaps.old.file' does not resolve");
            string grid = Regex.Match(Run(Line(FromFile)).Exits(2, FromRun).Messages, "grid = {.*}").Value;
            Start("first", File.ReadAllText(PathOf("first/problem.toml")), "--overwrite", "--set", $"output.{grid}").Exits(0);
        }

        Assert.DoesNotContain("warning", Run(Line(FromFile)).Exits(0).Messages);
        Assert.Equal(4.505, Column("energy")[^1], 1e-5);
    }

    [Fact]
    public void SamplesThatCannotBeCheckedGetAWarning()
    {
        Copy("psi-resolved");
        File.Delete(PathOf("first/problem.toml"));
        Run(Line(FromFile)).Exits(0, "cannot be checked");
    }

    private static string Line(string initial, double tolerance = 1e-6) => FormattableString.Invariant($"""
        [system]
        coordinates = ["x"]
        potential = "x^2/2"
        epsilon = 0.01
        [initial]
        {initial}
        [time]
        end = 1
        output_every = 0.5
        [method]
        tolerance = {tolerance}

        """);

    /// <summary>To the coherent state from x = 3, whose phase is its action pq/2 over ε, less t/2.</summary>
    private static double Distance(SampledWaveFunction samples, double time)
    {
        double q = 3 * Math.Cos(time), p = -3 * Math.Sin(time);
        GaussianPacket packet = new([q], [p], 1, 0.01);
        Complex turn = Complex.FromPolarCoordinates(1, (p * q / 0.02) - (time / 2));
        Axis axis = new(q - 1, q + 1, 2003);
        return Math.Sqrt(axis.Spacing * Enumerable.Range(0, axis.Points)
            .Sum(i => Math.Pow((samples.Value([axis[i]]) - (turn * packet.Value([axis[i]]))).Magnitude, 2)));
    }

    private SampledWaveFunction Samples(string folder) => new(
        GridKeys.Read(Summary(folder)["psi"]!),
        NpyReader.Read(InputFile.Read(PathOf($"{folder}/{RunFiles.Psi}"), Limits.ArrayBytes)).Values,
        0.01);

    private Reply Start(string name, string problem, params string[] options) =>
        Tstg(["run", Write($"{name}.toml", problem), "--out", PathOf(name), "--no-report", .. options]);

    private void Copy(string fixture)
    {
        string folder = Repository.PathOf($"tests/Tstg.Cli.Tests/Fixtures/1.0/{fixture}");
        foreach (string file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            string copy = PathOf(Path.Combine("first", Path.GetRelativePath(folder, file)));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }
}
