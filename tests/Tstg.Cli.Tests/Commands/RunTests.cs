using System.Numerics;
using System.Text.Json.Nodes;
using Tstg.Cli.Input;

namespace Tstg.Cli.Tests.Commands;

public class RunTests : Workspace
{
    private const string Grid = "[output.grid]\nmin = -8\nmax = 8\npoints = 129\n";

    [Theory]
    [InlineData("tstg")]
    [InlineData("split-operator")]
    public void ACoherentStateComesOutExactly(string method)
    {
        Run(Oscillator + Grid + "[overlaps.ground]\nposition = 0\n", "--set", $"method.name={method}", "--set", "time.end=2.1")
            .Exits(0);
        double[] t = Column("t");
        Assert.Equal([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.1], t);
        Assert.Equal(
            "t,norm,energy,autocorrelation_re,autocorrelation_im,mean_x,mean_p_x,"
            + "overlap_ground_re,overlap_ground_im,error_estimate,"
            + "kinetic_energy,potential_energy,width_x",
            File.ReadLines(PathOf("out/observables.csv")).First());
        Assert.All(t.Zip(Column("mean_x")), row => Assert.Equal(Math.Cos(row.First), row.Second, 1e-5));
        Assert.All(t.Zip(Column("mean_p_x")), row => Assert.Equal(-Math.Sin(row.First), row.Second, 1e-5));
        Assert.All(t.Zip(Column("overlap_ground_im")),
            row => Assert.Equal(-Math.Exp(-0.25) * Math.Sin(row.First / 2), row.Second, 1e-6));

        var (q, p) = (Math.Cos(2.1), -Math.Sin(2.1));
        Assert.All(Psi("out").Index(), point =>
        {
            double y = -8 + (point.Index / 8.0) - q;
            Complex exact = Complex.Exp(new(-y * y / 2, (p * y) + (p * q / 2) - (2.1 / 2))) / Math.Pow(Math.PI, 0.25);
            Assert.Equal(0, (point.Item - exact).Magnitude, 2e-6);
        });

        JsonNode summary = Summary();
        Assert.Equal(("done", method), ((string)summary["status"]!, (string)summary["settings"]!["name"]!));
        Assert.Equal(Column("error_estimate")[^1], (double)summary["error_estimate"]!);
        Assert.Equal(
            (double)summary["error_estimate"]!, summary["error_parts"]!.AsObject().Sum(part => (double)part.Value!), 1e-20);
        Assert.Equal(Column("rounding", "out/errors.csv")[^1], (double)summary["error_parts"]!["rounding"]!);
    }

    [Fact]
    public void AMissedToleranceExits3WithMarkedResults()
    {
        string coarse = "[method]\nname = \"split-operator\"\ntolerance = 1e-9\norder = 2\nsubstep = 0.25\n";
        Run(Oscillator + coarse).Exits(3, "exceeds the tolerance");
        Assert.Equal("tolerance_not_met", (string)Summary()["status"]!);
        Assert.Contains("exceeds the tolerance", $"{Summary()["warnings"]}");
        Assert.Equal(9, Column("t").Length);
    }

    [Fact]
    public void ARunBeyondTheMemoryLimitIsRefusedBeforeAnythingIsWritten()
    {
        Run(Oscillator, "--set", "method.name=split-operator", "--memory", "1kB").Exits(2);
        Assert.False(Directory.Exists(Out));
    }

    [Fact]
    public void AStoppedRunKeepsItsLastSnapshot()
    {
        string unbounded = Oscillator.Replace("x^2/2", "-x^2").Replace("end = 2", "end = 20");
        Run(unbounded + "[method]\nengine = \"adaptive\"\ntolerance = 1e-3", "--memory", "101MB").Exits(3, "Stopped at");
        Assert.Equal("stopped", (string)Summary()["status"]!);
        Assert.InRange(Column("t")[^1], 0.25, 19);
        Assert.Equal(Column("t")[^1], (double)Summary()["psi"]!["time"]!);
    }

    [Fact]
    public void AnEarlierResultServesAsTheInitialState()
    {
        Run(Oscillator, "--set", "method.tolerance=1e-9").Exits(0);
        Tstg("run", Write("next.toml", Oscillator.Replace("position = 1", "file = \"out/psi.npy\"")), "--out", PathOf("next"))
            .Exits(0);
        Assert.Equal(Math.Cos(4), Column("mean_x", "next/observables.csv")[^1], 1e-5);

        Directory.Delete(Out, recursive: true);
        Tstg("run", PathOf("next/problem.toml"), "--out", Out).Exits(0);
        Assert.Equal(Psi("next"), Psi("out"));
    }

    [Theory]
    [InlineData(8, false)]
    [InlineData(4, true)]
    public void AStateBeyondItsTableIsReported(int reach, bool reported)
    {
        Write("v.csv", string.Concat(Enumerable.Range(-2 * reach, (4 * reach) + 1).Select(n => $"{n / 2.0};{n * n / 8.0}\n")));
        Reply reply = Run(Oscillator.Replace("x^2/2", "v(x)") + "[tables.v]\nfile = \"v.csv\"\n[method]\ntolerance = 1e-3")
            .Exits(0);
        Assert.Equal(reported, reply.Messages.Contains("beyond the table 'v'"));
        Assert.Equal(Math.Cos(2), Column("mean_x")[^1], 2e-3);
    }

    [Fact]
    public void CheckShowsTheTypedUnitsAndTheMemory()
    {
        string output = Tstg(
            "check", Write("p.toml", Oscillator), "--set", "time.end=0.05 fs", "--set", "initial.position=0.5 Å").Exits(0).Output;
        Assert.Matches(@"time +0 to 0\.05 fs", output);
        Assert.Matches(@"mean position +0\.5 Å", output);
        Assert.Matches(@"expected memory +\d+ MB", output);
    }

    [Theory]
    [InlineData("run", "tstg run --help")]
    [InlineData("walk", "tstg --help")]
    [InlineData("run missing.toml", "no such file")]
    [InlineData("run p.toml --resume --overwrite", "one of the two")]
    [InlineData("new iodin", "Did you mean 'iodine'")]
    [InlineData("report nowhere", "no summary.json")]
    public void BadCommandLinesExit2(string line, string remedy) => Tstg(line.Split(' ')).Exits(2, remedy);

    [Theory]
    [InlineData("--threads", "0")]
    [InlineData("--memory", "8")]
    public void BadResourcesExit2(string option, string value) => Run(Oscillator, option, value).Exits(2, $"{option} must be");

    private Complex[] Psi(string folder) => NpyReader.Read(InputFile.Read(PathOf($"{folder}/psi.npy"), Limits.ArrayBytes)).Values;
}
