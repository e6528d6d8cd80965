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
        }
    }
}
