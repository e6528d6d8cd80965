namespace Tstg.Cli.Tests.Commands;

/// <summary>A free rotor is its start, turned by half a circle, after the time 2π, and is back after twice that.</summary>
public class PeriodicTests : Workspace
{
    private const string System = """
        [system]
        coordinates = ["phi"]
        periodic = { phi = ["-180 deg", "180 deg"] }
        potential = "0"
        [time]
        end = 6.283185307179586
        output_every = 6.283185307179586
        [observables]
        c = "cos(phi)"

        """;

    private const string Rotor = System + """
        [initial]
        position = 0
        sigma = 0.3

        """;

    [Theory]
    [InlineData("run = 'first'")]
    [InlineData("file = 'first/psi.npy'")]
    public void AnotherRunCompletesTheRevival(string start)
    {
        double c = Math.Exp(-0.3 * 0.3 / 2);
        Run(Rotor).Exits(0);
        Assert.Equal(-c, Column("mean_c")[^1], 1e-5);
        Assert.Equal(Math.PI, (double)Summary()["psi"]!["max"]![0]!, 1e-14);
        Directory.Move(Out, PathOf("first"));

        Run($"{System}[method]\ntolerance = 1e-4\n[initial]\n{start}\n").Exits(0);
        Assert.Equal(c, Column("mean_c")[^1], 1e-4);
    }

    [Theory]
    [InlineData("system.potential='phi'", "'system.potential' does not repeat with the period of 'phi'")]
    [InlineData("system.absorber='phi^2'", "'system.absorber' does not repeat")]
    [InlineData("system.periodic.phi=[1, 0]", "must be one period")]
    [InlineData("system.walls.phi=[0, 1]", "exclude each other")]
    public void AMistakeIsNamed(string setting, string message) => Run(Rotor, "--set", setting).Exits(2, message);

    [Fact]
    public void ACouplingThatDoesNotRepeatIsLocated() =>
        Run(Rotor + "[states]\na = '0'\nb = 'cos(phi)'\n[couplings]\nb.a = 'sin(phi/2)'\n")
            .Exits(2, "17:7: error: 'couplings.b.a' does not repeat");
}
