using PureHDF;
using Tstg.Cli.Output;

namespace Tstg.Cli.Tests.Output;

public class FramesTests : Workspace
{
    [Theory]
    [InlineData("x", true)]
    [InlineData("x", false)]
    [InlineData("x y", true)]
    [InlineData("x y z", true)]
    public void EachFrameHoldsTheWholeStateOnItsAxes(string coordinates, bool follow)
    {
        string[] names = coordinates.Split(' ');
        string problem = $$"""
            initial.position = 1
            time = { end = 2, output_every = 0.25 }
            [system]
            coordinates = ["{{string.Join("\", \"", names)}}"]
            potential = "({{string.Join("^2 + ", names)}}^2)/2"
            [method]
            name = "split-operator"
            tolerance = 0.1
            substep = 0.05
            order = 2
            grid = { min = -7, max = 7, points = 32 }
            [output]
            frames = { count = 3, follow = {{(follow ? "true" : "false")}} }
            grid = { min = -6, max = 6, points = 31 }
            """;
        Run(problem).Exits(0);
        FrameLayout layout = new(Read(problem));
        double[][] frames = [.. FramesFile.Read(PathOf("out/frames.h5"), layout)];
        Assert.Equal([0, 1, 2], frames.Select(frame => layout.Time.In(frame)[0]));
        foreach (double[] frame in frames)
        {
            double[] Values(FrameLayout.Field field) => field.In(frame).ToArray();
            double Step(FrameLayout.Field axis) => Values(axis)[1] - Values(axis)[0];
            double[] x = Values(layout.Axes[0]);
            double cell = layout.Axes.Aggregate(1.0, (volume, axis) => volume * Step(axis));
            double[] masses = layout.Psi is { } psi
                ? [.. Values(psi).Chunk(psi.Length / x.Length).Select(row => cell * row.Sum(v => v * v))]
                : [.. Values(layout.Marginals[0]).Select(density => density * Step(layout.Axes[0]))];
            Assert.Equal(1, masses.Sum(), 2e-3);
            Assert.Equal(Math.Cos(layout.Time.In(frame)[0]), masses.Zip(x, (mass, at) => mass * at).Sum(), 5e-3);
            Assert.Equal(1, Values(layout.Husimi).Sum() * Step(layout.HusimiPosition) * Step(layout.HusimiMomentum), 2e-2);
            double[] p = Values(layout.MomentumAxes[^1]);
            Assert.Equal(
                p.Select(at => Math.Exp(-Math.Pow(at + Math.Sin(layout.Time.In(frame)[0]), 2)) / Math.Sqrt(Math.PI)),
                Values(layout.MomentumMarginals[^1]), (a, b) => Math.Abs(a - b) < 2e-3);
        }
    }

    [Theory]
    [InlineData("1", "")]
    [InlineData("'1 bohr'", "bohr")]
    public void DatasetsNameTheirUnitsOnlyIfTheProblemHasAny(string position, string unit)
    {
        Run(Oscillator.Replace("position = 1", $"position = {position}")).Exits(0);
        using var file = H5File.OpenRead(PathOf("out/frames.h5"));
        Assert.Equal(unit, file.Dataset("axes/x").Attribute("units").Read<string>());
    }

    [Fact]
    public void AResumedRunOfRelease10KeepsItsLayoutAndIsReportedAgain()
    {
        string fixture = Repository.PathOf("tests/Tstg.Cli.Tests/Fixtures/1.0/tensor-train");
        Directory.CreateDirectory(PathOf("out/checkpoint"));
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
        {
            File.Copy(file, Path.Combine(Out, Path.GetRelativePath(fixture, file)));
        }

        Tstg("run", PathOf("out/problem.toml"), "--out", Out, "--resume", "--set", "time.end=1.25").Exits(0);
        Assert.Equal(1, FramesFile.VersionOf(PathOf("out/frames.h5")));
        string page = File.ReadAllText(PathOf("out/report.html"));
        Tstg("report", Out).Exits(0);
        Assert.Equal(page, File.ReadAllText(PathOf("out/report.html")));
    }
}
