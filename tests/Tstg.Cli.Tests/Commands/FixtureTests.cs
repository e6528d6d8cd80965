namespace Tstg.Cli.Tests.Commands;

/// <summary>
/// Result folders written by released versions, which every later version must open. They are never written again: a new
/// format gets new folders beside them.
/// </summary>
public class FixtureTests : Workspace
{
    private const string Fixtures = "tests/Tstg.Cli.Tests/Fixtures";

    /// <summary>Each holds coupled oscillators, whose means are sums of their normal modes.</summary>
    [Theory]
    [InlineData("1.0/literal", 0)]
    [InlineData("1.0/kernel", 0)]
    [InlineData("1.0/adaptive", 0.2)]
    [InlineData("1.0/split-operator", 0)]
    [InlineData("1.0/tensor-train", 0.2)]
    [InlineData("1.0/midway-through-a-pair", 0.2, 1.25)]
    [InlineData("1.0/far-kernel", 0, 1, 1e4)]
    [InlineData("1.0/far-split-operator", 0, 1, 1e4)]
    public void AReleasedRunIsReportedAndResumed(string fixture, double coupling, double savedAt = 1, double centre = 0)
    {
        Resume(fixture, savedAt, 1.5);
        double[] times = Column("t"), modes = [Math.Sqrt(1 + coupling), Math.Sqrt(1 - coupling)];
        double allowed = 2 * (double)Summary()["settings"]!["tolerance"]!;
        Assert.Equal([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5], times);
        Assert.All(times.Zip(Column("mean_x"), Column("mean_p_x")), row =>
        {
            Assert.Equal(modes.Average(omega => Math.Cos(omega * row.First)), row.Second - centre, allowed);
            Assert.Equal(modes.Average(omega => -omega * Math.Sin(omega * row.First)), row.Third, allowed);
        });
    }

    [Fact]
    public void ARunThatHadChangedItsEngineGoesOnWithTheNewOne()
    {
        Resume("1.0/after-an-engine-switch", 5, 5.5);
        Assert.Equal("adaptive", (string)Summary()["settings"]!["engine"]!);
        double[] resumed = [.. Column("autocorrelation_re"), .. Column("mean_p_x")];

        Tstg("run", PathOf("out/problem.toml"), "--out", Out, "--overwrite", "--set", "method.name=split-operator").Exits(0);
        Assert.Equal([.. Column("autocorrelation_re"), .. Column("mean_p_x")], resumed, (a, b) => Math.Abs(a - b) < 2e-4);
    }

    private void Resume(string fixture, double savedAt, double end)
    {
        Copy(Repository.PathOf($"{Fixtures}/{fixture}"));
        string[] stored = File.ReadAllLines(PathOf("out/observables.csv"));
        Tstg("report", Out).Exits(0);
        Assert.Contains("</html>", File.ReadAllText(PathOf("out/report.html")));

        string later = FormattableString.Invariant($"time.end={end}");
        Tstg("run", PathOf("out/problem.toml"), "--out", Out, "--resume", "--set", later).Exits(0);
        Assert.Equal(savedAt, (double)Summary()["resumed_from"]!);
        Assert.Equal(stored, File.ReadLines(PathOf("out/observables.csv")).Take(stored.Length));
    }

    private void Copy(string folder)
    {
        foreach (string file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(Out, Path.GetRelativePath(folder, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }
}
