using Tstg.Cli.Commands;
using Tstg.Cli.Input;
using Tstg.Propagation;

namespace Tstg.Cli.Tests.Commands;

public class ExitHintTests : Workspace
{
    private const string Leaking = """
        system = { coordinates = ["x"], potential = "3*x^2*exp(-x^2/2)" }
        initial = { position = "0.015 nm", sigma = 0.5 }
        time = { end = 200, output_every = 0.5 }
        method = { name = "split-operator", tolerance = 1e-3 }

        """;

    [Fact]
    public void TheLinesGiveExitsBeyondTheBarriersInTheTypedUnit()
    {
        string[] said = Hint(Leaking, seconds: 10).Split('\n', 2);
        Assert.Contains(" nm\"", said[1]);
        Job helped = Read(Leaking + said[1]);
        Assert.Empty(helped.Warnings);
        Assert.Equal(["x_low", "x_high"], helped.Exits.Select(exit => exit.Name));
        Assert.InRange(helped.Exits[0].Box[0].Max, -12, -4);
        Assert.InRange(helped.Exits[1].Box[0].Min, 4, 12);
    }

    [Fact]
    public void OnlyTheOpenEndOfAValleyGetsOne()
    {
        const string Valley = """
            system = { coordinates = ["x", "y"], potential = "x^2/2 + exp(-y)" }
            initial = { position = [0, 0], momentum = [0, 2] }
            time = { end = 100, output_every = 1 }
            method = { name = "split-operator", tolerance = 1e-3 }
            regions.y_high.min = [0, 0]

            """;
        NamedExit exit = Assert.Single(Read(Valley + Hint(Valley, seconds: 10).Split('\n', 2)[1]).Exits);
        Assert.Equal(new(double.NegativeInfinity, double.PositiveInfinity), exit.Box[0]);
        Assert.InRange(exit.Box[1].Min, 4, 12);
    }

    [Theory]
    [InlineData("system.potential=x^2/200", 10)]
    [InlineData("system.walls.x=[-60, 60]", 10)]
    [InlineData("time.end=8", 0)]
    public void ABoundStateOrACheapRunGetsNone(string change, double seconds) => Assert.Empty(Hint(Leaking, seconds, change));

    /// <summary>What is said of the first eight units of time, if they seem to take so many seconds.</summary>
    private string Hint(string problem, double seconds, params string[] changes)
    {
        Job job = Read(problem, changes);
        using StringWriter messages = new();
        ExitHint hint = new(job, new(TextWriter.Null, messages, interactive: false));
        Simulation simulation = new(job.Problem, new(8, job.Every), job.Method);
        foreach (Snapshot psi in simulation.Run())
        {
            hint.Watch(psi, simulation.Plan, seconds);
        }

        return $"{messages}";
    }
}
