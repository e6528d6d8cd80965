using System.Numerics;
using Tstg.Cli.Input;
using Tstg.Cli.Output;

namespace Tstg.Cli.Tests.Commands;

/// <summary>Equal wells with a constant coupling: a coherent state, times cos(t/2) on a and −i sin(t/2) on b.</summary>
public class StatesTests : Workspace
{
    private const double Allowed = 4e-6;

    private const string Rabi = """
        system = { coordinates = ["x"], potential = "x^2/2" }
        states = { a = "0", b = "0" }
        couplings.a.b = "0.5"
        initial.position = 1
        time = { end = 2, output_every = 0.5 }
        method.name = "split-operator"

        """;

    [Fact]
    public void CouplingsThatAreAllZeroGiveNoAdiabaticColumns()
    {
        Run(Oscillator + "[states]\na = '0'\nb = '1'\n[couplings]\na.b = '0*x'").Exits(0);
        Assert.DoesNotMatch("adiabatic|NaN", File.ReadAllText(PathOf("out/observables.csv")));
        Tstg("report", Out).Exits(0);
    }

    [Theory]
    [InlineData("[0, 12]")]
    [InlineData("[0, inf]")]
    public void AnEmptyOrFaintStateBesideAWallHasFrames(string walls)
    {
        Run($$"""
            system = { coordinates = ["x"], walls.x = {{walls}} }
            states = { a = "0", b = "0" }
            couplings.a.b = "1e-4"
            initial = { position = 5, sigma = 0.5 }
            time = { end = 0.2, output_every = 0.1 }
            method = { name = "split-operator", tolerance = 1e-4 }
            """).Exits(0);
        Assert.Equal(Math.Pow(Math.Sin(2e-5), 2), Column("population_b")[^1], 1e-13);
        Assert.True(File.Exists(PathOf("out/frames.h5")));
    }

    [Fact]
    public void TheColumnsAreThoseOfTheClosedForm()
    {
        Run(Rabi + """
            observables.square = "x^2 + t"
            regions.right = { min = 0, state = "b" }
            overlaps.ground = { position = 0, state = "b" }
            """).Exits(0, "Populations: a 0.29192");

        Assert.Equal(
            "t,norm,energy,autocorrelation_re,autocorrelation_im,mean_x,mean_p_x,overlap_ground_re,overlap_ground_im,"
            + "probability_right,error_estimate,kinetic_energy,potential_energy,width_x,population_a,population_b,"
            + "adiabatic_population_0,adiabatic_population_1,mean_square",
            File.ReadLines(PathOf("out/observables.csv")).First());
        Follows("population_a", t => 1 - OnB(t));
        Follows("population_b", OnB);
        Follows("adiabatic_population_0", _ => 0.5);
        Follows("width_x", _ => Math.Sqrt(0.5));
        Follows("kinetic_energy", t => 0.25 + (Math.Pow(Math.Sin(t), 2) / 2));
        Follows("potential_energy", t => 0.25 + (Math.Pow(Math.Cos(t), 2) / 2));
        Follows("mean_square", t => 0.5 + Math.Pow(Math.Cos(t), 2) + t);
        Follows("probability_right", t => OnB(t) * MathNet.Numerics.SpecialFunctions.Erfc(-Math.Cos(t)) / 2);
        Follows("overlap_ground_re", t => -OnB(t) * Math.Exp(-0.25));
        Assert.Equal(OnB(2), (double)Summary()["populations"]!["b"]!, Allowed);
    }

    [Theory]
    [InlineData("x")]
    [InlineData("x y")]
    [InlineData("x y z")]
    public void ArraysHaveAnAxisForTheState(string coordinates)
    {
        string[] names = coordinates.Split(' ');
        string problem = Rabi.Replace("[\"x\"]", $"['{string.Join("', '", names)}']")
            .Replace("x^2/2", $"({string.Join("^2 + ", names)}^2)/2")
            + "method.tolerance = 1e-2\noutput = { frames.count = 2, grid = { min = -6, max = 6, points = 25 } }";
        Run(problem).Exits(0);

        var (shape, psi) = NpyReader.Read(new("psi", File.ReadAllBytes(PathOf("out/psi.npy"))), mostAxes: 4);
        Assert.Equal([2, .. names.Select(_ => 25)], shape);
        Assert.Equal(OnB(2), psi[(psi.Length / 2)..].Sum(z => z.Magnitude * z.Magnitude) * Math.Pow(0.5, names.Length), 2e-2);

        FrameLayout layout = new(Read(problem));
        double[] last = FramesFile.Read(PathOf("out/frames.h5"), layout).Last();
        double[][] layers = [.. (layout.Psi ?? layout.Marginals[0]).In(last).ToArray()
            .Select(value => layout.Psi is null ? value : value * value).Chunk((layout.Psi ?? layout.Marginals[0]).Length / 2)];
        Assert.Equal(OnB(2), layers[1].Sum() / layers.Sum(layer => layer.Sum()), 2e-2);

        string page = File.ReadAllText(PathOf("out/report.html"));
        Tstg("report", Out).Exits(0);
        Assert.Equal(page, File.ReadAllText(PathOf("out/report.html")));
        Assert.Equal(1, Read(problem.Replace("initial.position = 1", "initial.file = 'out/psi.npy'")).Problem.Initial.Norm, 1e-9);
    }

    [Theory]
    [InlineData("run = 'first'", "a = '0', b = '0'")]
    [InlineData("run = 'first'", "c = '9', b = '0', a = '0'")]
    [InlineData("file = 'first/psi.npy'", "c = '9', b = '0', a = '0'")]
    public void ALaterRunTakesEachPartByItsName(string start, string states)
    {
        RunFirst(Rabi + "method.tolerance = 1e-7");
        Run(Rabi.Replace("initial.position = 1", $"initial.{start}").Replace("a = \"0\", b = \"0\"", states)).Exits(0);
        Follows("population_b", t => OnB(t + 2));
        Follows("mean_x", t => Math.Cos(t + 2));
    }

    [Theory]
    [InlineData("run = 'first'", false)]
    [InlineData("file = 'first/psi.npy'", true)]
    public void OnePartCanBeTakenAlone(string start, bool isNormalised)
    {
        RunFirst(Rabi + "method.tolerance = 1e-7");
        string alone = Oscillator.Replace("position = 1", start);
        Run(alone).Exits(2, "has a part on the state 'a', which this problem lacks");
        Run(alone, "--set", "initial.state=c").Exits(2, "has no such state");
        Run(alone, "--set", "initial.state=b").Exits(0);
        Follows("norm", _ => isNormalised ? 1 : Math.Sin(1));
        Follows("mean_x", t => Math.Cos(t + 2));
    }

    [Theory]
    [InlineData("run = 'first'")]
    [InlineData("file = 'first/psi.npy'")]
    public void TheStateOfOneSurfaceGoesWhereItIsPut(string start)
    {
        RunFirst(Oscillator + "[method]\ntolerance = 1e-7");
        Run(Rabi.Replace("initial.position = 1", $"initial = {{ {start}, state = 'b' }}")).Exits(0);
        Follows("population_a", OnB);
        Follows("mean_x", t => Math.Cos(t + 2));
    }

    [Fact]
    public void AnArrayOfOnesOwnHasTheStatesInTheirOrder()
    {
        Complex[] packet = [.. Enumerable.Range(-40, 81).Select(n => new Complex(Math.Exp(-n * n / 50.0), 0))];
        using (FileStream file = File.Create(PathOf("own.npy")))
        {
            NpyWriter.Write(file, [2, 81], [.. packet.Select(_ => Complex.Zero), .. packet]);
        }

        string problem = Rabi.Replace("initial.position = 1", "initial = { file = 'own.npy', min = -8, max = 8 }");
        Run(problem, "--set", "states.c=0").Exits(2, "after an optional one for the 3 states");
        Run(problem).Exits(0);
        Follows("population_a", OnB);
    }

    [Fact]
    public void ACoarsePsiIsRefusedForAFastPartOnALaterState()
    {
        RunFirst(Rabi.Replace("couplings.a.b = \"0.5\"", "output.grid = { min = -12, max = 12, points = 49 }")
            .Replace("initial.position = 1", "initial = [{ position = 0 }, { position = 6, state = 'b' }]"));
        Run(Rabi.Replace("initial.position = 1", "initial.file = 'first/psi.npy'")).Exits(2, "does not resolve");
    }

    [Fact]
    public void OnlyTheSameProblemIsResumed()
    {
        string problem = Rabi.Replace("\"0.5\"", "\"c + 0*E(t)\"") + """
            definitions.c = "0.5"
            observables = { one = "1", two = "2" }
            pulses.E = { shape = "sin2", amplitude = 1, frequency = 0, duration = 1 }
            """;
        Run(problem).Exits(0);
        foreach (string change in (string[])["states.b=1", "couplings.a.b=c", "definitions.c=1", "pulses.E.phase=1"])
        {
            AssertUntouched(() => Run(problem, "--resume", "--set", change).Exits(2, $"'{change.Split('=')[0]}' differs"));
        }

        Run(problem.Replace("a = \"0\", b = \"0\"", "b = \"0\", a = \"0\""), "--resume").Exits(2, "'states' differs");
        Run(problem.Replace("one = \"1\", two = \"2\"", "two = \"2\", one = \"1\""), "--resume")
            .Exits(2, "'observables' differs");
        Run(problem, "--resume", "--set", "time.end=3").Exits(0, "Resuming");
        Follows("population_b", OnB);
    }

    [Fact]
    public void ATableCountsWhereItsOwnStateIs()
    {
        Write("flat.txt", "-2 0\n-1 0\n0 0\n1 0\n2 0\n");
        string problem = Rabi.Replace("b = \"0\"", "b = \"flat(x)\"") + "tables.flat.file = 'flat.txt'";
        Assert.DoesNotContain("beyond the table", Run(problem, "--set", "couplings.a.b=0").Exits(0).Messages);
        Run(problem, "--overwrite").Exits(0, "From t = 0.5 the state reaches beyond the table 'flat'");
    }

    [Fact]
    public void CheckShowsEveryTerm()
    {
        string shown = Tstg("check", Write("p.toml", Rabi + "regions.r = { min = 0, state = 'b' }")).Exits(0).Output;
        Assert.Matches(@"(?s)state a +0.*coupling a\.b +0\.5.*regions +r on b.*populations +a 1, b 0", shown);
    }

    private static double OnB(double t) => Math.Pow(Math.Sin(t / 2), 2);

    private void RunFirst(string problem) => Tstg("run", Write("first.toml", problem), "--out", PathOf("first")).Exits(0);

    private void Follows(string column, Func<double, double> exact) =>
        Assert.Equal(Column("t").Select(exact), Column(column), (a, b) => Math.Abs(a - b) < Allowed);
}
