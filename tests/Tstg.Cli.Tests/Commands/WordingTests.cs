namespace Tstg.Cli.Tests.Commands;

/// <summary>People read their own units, and no noise.</summary>
public class WordingTests : Workspace
{
    private const string Molecule = """
        [system]
        coordinates = ["r"]
        potential = "k*(r - r0)^2/2"
        mass = "1 amu"
        [parameters]
        k = "30 eV/angstrom^2"
        r0 = "1 angstrom"
        [initial]
        position = "1.1 angstrom"
        sigma = "0.08 angstrom"
        [time]
        end = "10 fs"
        output_every = "0.25 fs"

        """;

    [Fact]
    public void WarningsGiveTimesAndPlacesInTheTypedUnits()
    {
        string messages = Run(Molecule.Replace("k*(r - r0)^2/2", "k*abs(r - r0)"), "--set", "method.engine=adaptive",
            "--set", "time.end=0.25 fs", "--set", "method.tolerance=1e-4").Exits(3).Messages;

        Assert.Contains("From t = 0.25 fs the error estimate", messages);
        Assert.Matches(@"Near \((0\.99|1)[.0-9]* angstrom\)", messages);
    }

    [Fact]
    public void TablesComeInTheTypedUnitsOnRequest()
    {
        Run(Molecule).Exits(0);
        Run(Molecule, "--resume", "--set", "output.typed_units=true").Exits(0);

        // ω² = 30 eV/Å² over 1 amu, and 1 eV/amu is 0.00964853 Å²/fs².
        Assert.Equal(10, Column("t (fs)", "out/errors-units.csv")[^1], 1e-12);
        Assert.Equal(
            1 + (0.1 * Math.Cos(10 * Math.Sqrt(0.289456))), Column("mean_r (angstrom)", "out/observables-units.csv")[^1], 1e-6);
        double[] energies = Column("energy (au)", "out/spectrum-units.csv");
        Assert.Equal(1, Column("intensity (per au)", "out/spectrum-units.csv").Sum() * (energies[1] - energies[0]), 1e-6);
    }

    [Fact]
    public void CheckShowsNoNoise()
    {
        string shown = Tstg("check", Write("p.toml", Oscillator)).Exits(0).Output;

        Assert.Matches(@"mean momentum +0\r?\n", shown);
        Assert.DoesNotContain("retries", shown);
    }
}
