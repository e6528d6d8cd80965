namespace Tstg.Cli.Tests.Commands;

public class DrivenTests : Workspace
{
    /// <summary>Under the force 0.3 cos 2t from this start, mean_x = 0.4 cos t − 0.1 cos 2t.</summary>
    private const string Forced = """
        system = { coordinates = ["x"], potential = "x^2/2 - 0.3*x*cos(2*t)" }
        initial.position = 0.3
        observables.dipole = "x"
        time = { end = 60, output_every = 0.5 }
        method = { name = "split-operator", tolerance = 1e-4 }

        """;

    [Fact]
    public void ADrivenRunHasTheSpectraOfItsObservablesAndNoLevels()
    {
        Assert.DoesNotContain("warning", Run(Forced).Exits(0).Messages);
        Assert.False(File.Exists(PathOf("out/spectrum.csv")));
        Assert.Null(Summary()["spectrum"]);
        var lines = Column("frequency", "out/mean-spectra.csv").Zip(Column("amplitude_dipole", "out/mean-spectra.csv"));
        Assert.Equal(0.4, lines.MinBy(line => Math.Abs(line.First - 1)).Second, 2e-3);
        Assert.Equal(0.1, lines.MinBy(line => Math.Abs(line.First - 2)).Second, 2e-3);

        // The time in an observable alone drives nothing.
        Run(Forced, "--overwrite", "--set", "system.potential=x^2/2", "--set", "observables.dipole=x*t").Exits(0);
        Assert.Equal((true, false), (File.Exists(PathOf("out/spectrum.csv")), File.Exists(PathOf("out/mean-spectra.csv"))));
    }

    [Fact]
    public void APulseHasItsColumnAndWarnsOfAliasing()
    {
        Run(Forced + "pulses.E = { shape = 'gaussian', amplitude = 0.2, frequency = 9, centre = 3, duration = 2 }",
            "--set", "system.potential=x^2/2 - x*E(t)", "--set", "time.end=6").Exits(0, "a pulse lies beyond that");
        Assert.Equal(
            Column("t").Select(t => 0.2 * Math.Pow(2, -(t - 3) * (t - 3) / 2) * Math.Cos(9 * (t - 3))), Column("field_E"),
            (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.True((bool)Summary()["mean_spectra"]!["aliased"]!);
    }

    [Fact]
    public void AFieldMayComeFromATableOfTimes()
    {
        // 0.1 au throughout, so mean_x = 0.1 + 0.2 cos t.
        Write("field.csv", "t,E\n0,514.220675\n25,514.220675\n50,514.220675\n75,514.220675\n");
        Run(Forced + "tables.F = { file = 'field.csv', units = ['as', 'MV/cm'] }",
            "--set", "system.potential=x^2/2 - x*F(t)", "--set", "time.end=4").Exits(0, "beyond the table 'F', at its upper end");
        Assert.Equal(0.1 + (0.2 * Math.Cos(4)), Column("mean_x")[^1], 2e-4);
    }
}
