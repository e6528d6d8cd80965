using System.Numerics;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Toml;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Cli.Tests.Input;

public class ProblemFileTests : Workspace
{
    private const string Full = """
        [system]
        coordinates = ["x", "y"]
        potential = "k*x^2 + y^2"
        epsilon = 0.5
        mass = [1, 2.5]
        [parameters]
        k = 3
        [[initial]]
        position = [1, 0]
        im_c = [[2, 0.5], [0.5, 1]]
        re_c = [0.25, 0]
        [[initial]]
        position = 9
        sigma = 0.25
        amplitude = [0, 1]
        [time]
        end = 1
        [method]
        gaussians = "classical"
        lattice = { im_c = 4, position_range = [-8, 8], position_points = [64, 32] }
        [overlaps.far]
        position = -1
        [regions.right]
        min = [0, -inf]
        [output.grid]
        min = -2
        max = [2, 3]
        points = 5
        """;

    [Fact]
    public void EveryKeyReachesTheLibrary()
    {
        Job job = Read(Full);
        var terms = Assert.IsType<Superposition>(job.Problem.Initial).Terms;
        Assert.Equal(new Complex[,] { { new(0.25, 2), new(0, 0.5) }, { new(0, 0.5), new(0, 1) } }, terms[0].Packet.Width);
        Assert.Equal(new Complex(0, 0.5 / (2 * 0.25 * 0.25)), terms[1].Packet.Width[1, 1]);
        Assert.Equal(Math.Sqrt(0.5), terms[1].Amplitude.Imaginary, 1e-12);
        Assert.Equal(16, job.Formula.Value([2, 2]));
        Assert.Equal([1, 2.5], job.Problem.Masses!);
        Assert.Equal(
            [new(0, double.PositiveInfinity), new(double.NegativeInfinity, double.PositiveInfinity)], job.Problem.Regions[0]);
        Assert.Equal([new(-2, 2, 5), new Axis(-2, 3, 5)], job.Output.Grid!);
        TstgMethod method = Assert.IsType<TstgMethod>(job.Method);
        Assert.Equal(GaussianKind.Classical, method.Gaussians);
        Assert.Equal([new(-8, 8), new(-8, 8)], method.Lattice!.PositionRange!);
        Assert.Equal(101, job.Times.Count);
    }

    [Theory]
    [InlineData("position = 1", "postion = 1", "6:1", "Did you mean 'position'")]
    [InlineData("position = 1", "position = [1, 2]", "6:12", "2 entries for 1")]
    [InlineData("position = 1", "position = nan", "6:12", "finite")]
    [InlineData("position = 1", "position = .5", "6:12", "digit on both sides")]
    [InlineData("position = 1", "position = 1,5", "6:13", "decimal point")]
    [InlineData("position = 1", "position = 1 bohr", "6:14", "double quotes")]
    [InlineData("position = 1", "position = \"1 eV\"", "6:12", "must be a length")]
    [InlineData("position = 1", "position = 1\nposition = 2", "7:1", "already given on line 6")]
    [InlineData("position = 1", "position = 1\nim_c = -1", "7:8", "positive definite")]
    [InlineData("position = 1", "position = 1\nim_c = 1\nsigma = 1", "8:9", "Keep one")]
    [InlineData("position = 1", "momentum = 1", "5:2", "'initial.position' is missing")]
    [InlineData("x^2/2", "x^2/2 + z", "3:22", "'z'")]
    [InlineData("x^2/2", "2x", "3:15", "*")]
    [InlineData("[time]", "[times]", "8:2", "Did you mean 'time'")]
    [InlineData("[\"x\"]", "[\"x\", \"x\"]", "2:21", "Rename one")]
    [InlineData("[\"x\"]", "[\"=cmd\"]", "2:16", "cannot be a name")]
    [InlineData("[\"x\"]", "[\"x1..y4\"]", "2:16", "broken range")]
    [InlineData("[\"x\"]", "[\"x1..x2000000000\"]", "2:16", "limit of 1000")]
    [InlineData("[\"x\"]", "[[[[[[[[[[[[[[[[[[[[", "2:31", "nested")]
    [InlineData("0.25", "1e-9", "10:16", "limit is 1000000")]
    [InlineData("0.25", "0.25\n[method]\ngrid = 1", "12:1", "setting of \"split-operator\"")]
    [InlineData("0.25", "0.25\n[method]\nname = \"split-operator\"\nslice = 1", "13:1", "setting of \"tstg\"")]
    [InlineData("0.25", "0.25\n[method]\norder = 3", "12:9", "2, 4, 6 or 8")]
    [InlineData("0.25", "0.25\n[output]\ngrid = { min = 0, max = 1, points = 1e9 }", "12:37", "whole number")]
    public void MistakesAreRefusedWithPlaceAndRemedy(string right, string wrong, string place, string remedy)
    {
        Run(Oscillator.Replace(right, wrong)).Exits(2, $"p.toml:{place}: error: ").Exits(2, remedy);
        Assert.False(Directory.Exists(Out));
    }

    [Fact]
    public void UnitsNeedEpsilonOne() =>
        Run(Oscillator, "--set", "system.epsilon=0.1", "--set", "time.end=2 fs").Exits(2, "epsilon is 0.1");

    [Fact]
    public void AnOversizedFileIsRefused() => Run(new string('#', Limits.ProblemBytes + 1)).Exits(2, "limit of 4 MiB");

    [Fact]
    public void TypographyAndFortranExponentsReadAsPlainText()
    {
        Job job = Read(Oscillator.Replace("\"x^2/2\"", "“ω_1d*x^2 − η”") + "[parameters]\nω_1d\u00A0= 25D-1\nη = −1d0 # ‘a’ \"b");
        Assert.Equal(11, job.Formula.Value([2]));
        Assert.Empty(job.Warnings);
    }

    [Theory]
    [InlineData("0x1d", 29)]
    [InlineData("0x2D_1d", 11549)]
    [InlineData("1d1", 10)]
    public void AHexadecimalDigitIsNoExponent(string typed, double value) =>
        Assert.Equal(value, Read($"{Oscillator}[parameters]\nk = {typed}").Parameters["k"]);

    [Fact]
    public void PacketsAreCountedBeforeTheyAreParsed()
    {
        string most = string.Concat(Enumerable.Repeat("[[initial]]\nposition = 1\n", Limits.Packets));
        Assert.Equal(Limits.Packets, TomlReader.Read("p", most)["initial"]!.Items.Count);
        Assert.Contains("1000 packets", Assert.Throws<InputException>(() => TomlReader.Read("p", most + "[[initial]]")).Message);
    }

    [Fact]
    public void AWholeNumberDoesNotWrapRound() => Assert.All(
        (string[])["0xFFFFFFFFFFFFFFFF", "18446744073709551615", "-18446744073709551615", "0x1FFFFFFFFFFFFFFFF"],
        typed => Assert.Throws<InputException>(() => Read($"{Oscillator}[parameters]\nk = {typed}")));

    [Fact]
    public void NamesMayHaveCombiningMarks()
    {
        const string X = "x\u0304", Omega = "ω\u0303", Region = "दायाँ";
        string problem = Oscillator.Replace("\"x\"", $"\"{X}\"").Replace("x^2", $"({Omega}*{X})^2");
        Assert.DoesNotContain(
            "no effect", Run($"{problem}[parameters]\n{Omega} = 2\n[regions.{Region}]\nmin = 0").Exits(0).Messages);
        Assert.Equal(Math.Cos(4), Column($"mean_{X}")[^1], 1e-5);
        Assert.Contains(Region, File.ReadLines(PathOf("out/observables.csv")).First());
    }

    [Fact]
    public void ARangeNamesManyCoordinates() =>
        Assert.Equal(["x", "y9", "y10", "y11"], Read(Oscillator.Replace("[\"x\"]", "[\"x\", \"y9..y11\"]")).Coordinates);

    [Fact]
    public void ManyCoordinatesMeanTheTensorTrainAndItsKeys()
    {
        string problem = Oscillator.Replace("[\"x\"]", "[\"x\", \"y1..y3\"]");
        Job job = Read(problem, "method.substep=0.125", "method.max_rank=7");
        Assert.Equal(new TensorTrainMethod { Step = 0.125, MaxRank = 7 }, job.Method);
        Run(problem, "--set", "method.slice=1").Exits(2, "the method is \"tensor-train\"");
        Run(problem, "--set", "output.grid={min=0, max=1, points=2}").Exits(2, "at most 3 coordinates");
    }

    [Fact]
    public void AnUnusedParameterIsReported() =>
        Assert.Contains("'parameters.k'", Assert.Single(Read(Oscillator, "parameters.k=1").Warnings));

    [Fact]
    public void OverridesChangeOnlyTheirKeyAndSurviveInTheText()
    {
        Job job =
            Read(Full, "method.lattice.im_c=[1, 2]", "system.potential=x + k", "method.engine=literal", "parameters.k=1e-20");
        Job again = Read(job.Text);
        TstgMethod method = Assert.IsType<TstgMethod>(again.Method);
        Assert.Equal([1, 2], method.Lattice!.ImC!);
        Assert.Equal([64, 32], method.Lattice.PositionPoints!);
        Assert.Equal(TstgEngine.Literal, method.Engine);
        Assert.Equal(1e-20, again.Formula.Value([0, 0]));
        Assert.Equal(job.Identity, again.Identity);
    }

    [Theory]
    [InlineData("time.end", "not KEY=VALUE")]
    [InlineData("time.edn=3", "Did you mean 'end'")]
    [InlineData("time.end=2,5", "decimal point")]
    public void BadOverridesAreRefused(string assignment, string remedy) => Run(Oscillator, "--set", assignment).Exits(2, remedy);

    [Fact]
    public void DamagedProblemsAreReadOrRefused() => Mutation.AreReadOrRefused<string, InputException>(
        Mutation.Of(
            Full, "[ ] { } \" ' \"\"\" \\ = . , \n # - 0 1e308 1e-320 inf nan true [] {} 2024-01-01 η “ [initial] .x 😀", 1500),
        text =>
        {
            try
            {
                string written = TomlWriter.Document(TomlReader.Read("p", text));
                Assert.Equal(written, TomlWriter.Document(TomlReader.Read("p", written)));
                Read(text);
            }
            catch (InputException fault)
            {
                Assert.EndsWith("^", fault.Place?.Excerpt() ?? "^");
                throw;
            }
        });
}
