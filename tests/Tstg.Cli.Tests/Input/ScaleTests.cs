using Tstg.Cli.Input;
using Tstg.Cli.Input.Units;
using Tstg.Gaussians;

namespace Tstg.Cli.Tests.Input;

/// <summary>Angles as coordinates, and problems in SI numbers.</summary>
public class ScaleTests : Workspace
{
    private const string Bend = """
        [system]
        coordinates = ["r", "theta", "s"]
        potential = "r^2 + (theta - t)^2 + s^2"
        mass = ["1 amu", "2 m_e*bohr^2", 1]
        [parameters]
        t = "45 deg"
        [initial]
        position = ["1 angstrom", "90 deg", "5 pm"]
        momentum = [0, "3 hbar", 0]
        im_c = [[1, "0.5 hbar/bohr", 0], [0.5, "4 hbar", 0], [0, 0, 1]]
        [time]
        end = 1
        """;

    private const string Trap = """
        [system]
        coordinates = ["x"]
        potential = "1.44e-25*(2*pi*100*x)^2/2"
        mass = 1.44e-25
        epsilon = 1.054571817e-34
        [initial]
        position = 5e-6
        sigma = 8e-7
        [time]
        end = 0.005
        """;

    [Fact]
    public void EachCoordinateKeepsItsOwnUnit()
    {
        Job job = Read(Bend);
        GaussianPacket packet = Assert.IsType<GaussianPacket>(job.Problem.Initial);
        Assert.Equal(
            (Math.PI / 2, 3, 2, 4), (packet.Position[1], packet.Momentum[1], job.Masses![1], packet.Width[1, 1].Imaginary));
        Assert.Equal(["1 angstrom", "90 deg", "5 pm"], packet.Position.Select((q, j) => job.Show(q, Kind.Length, j)));
        Assert.Equal(
            ["hbar/bohr", "hbar", "hbar/bohr"], Enumerable.Range(0, 3).Select(j => job.Units.Shown(Kind.Momentum, j).Name));
        Assert.Equal(["amu", "m_e*bohr^2", "amu"], Enumerable.Range(0, 3).Select(j => job.Units.Shown(Kind.Mass, j).Name));
        Assert.Equal((1, 1), (job.Units.Shown(Kind.Length).Size, job.Units.Shown(Kind.Number).Size));
    }

    [Theory]
    [InlineData("system.mass=1 amu", "must be a moment of inertia")]
    [InlineData("initial.momentum=1 hbar/bohr", "must be an action")]
    [InlineData("regions.a.min=1 bohr", "must be an angle")]
    [InlineData("regions.a.min=1 deg", "must be a length")]
    [InlineData("initial=[{position=1, momentum=[0, \"3 hbar\", 0]}]", "give its position in deg or rad")]
    [InlineData("time.end=1 rad", "'rad' is an angle")]
    public void AnglesAndLengthsDoNotMix(string change, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(Bend, change)).Message);

    [Fact]
    public void AnActionIsNoMomentumWithoutAnAngle() =>
        Run(Oscillator, "--set", "initial.momentum=12 hbar").Exits(2, "must be a momentum");

    [Fact]
    public void AForceConstantPerAngleIsNoUnitForEnergies()
    {
        Job job = Read(Oscillator, "parameters.bend=2 kJ/mol/deg^2", "parameters.well=3 eV");
        Assert.Equal("eV", job.Units.Shown(Kind.Energy).Name);
    }

    [Fact]
    public void AnglesSuitAnyEpsilon()
    {
        Write("t.csv", "0,0\n90,1\n180,2\n270,3\n");
        Job job = Read(
            Oscillator, "system.epsilon=0.01", "initial.position=180 deg", "system.potential=c(x)",
            "tables.c={file='t.csv', units=['deg', '1']}");
        Assert.Equal(2, job.Formula.Value(Assert.IsType<GaussianPacket>(job.Problem.Initial).Position.ToArray()), 1e-12);
        Assert.False(job.Units.AreAtomic);
        Assert.Equal("deg", job.Units.Shown(Kind.Length).Name);
    }

    [Theory]
    [InlineData("epsilon = 1.054571817e-34", "4:8: error: 'system.mass' of 1.44E-25 looks like kilograms, but epsilon")]
    [InlineData("sigma = 8e-7", "'initial' has no sigma")]
    public void AForgottenScaleIsNamed(string line, string cause) => Run(Trap.Replace(line, "")).Exits(2, cause);

    [Fact]
    public void SiNumbersRun()
    {
        Assert.DoesNotContain("warning: '", Run(Trap).Exits(0).Messages);
        Assert.Equal(-5e-6, Column("mean_x")[^1], 1e-10);
    }

    [Fact]
    public void TinyNumbersThatSuitEachOtherAreNotRefused()
    {
        Assert.Empty(Read(Oscillator, "system.epsilon=1e-34").Warnings);
        Assert.Empty(Read(Oscillator, "system.epsilon=1", "system.mass=1e-30", "time={end=1e-30, output_every=1e-30}").Warnings);
        Assert.Contains("kilograms", Assert.Single(
            Read(Oscillator, "system.mass=1e-30", "time={end=1e-30, output_every=1e-30}").Warnings));
    }
}
