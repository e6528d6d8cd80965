using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Tests.Potentials;

public class FormulaContextTests
{
    [Theory]
    [InlineData("R", "R = x/2", 1.5)]
    [InlineData("a", "a = b + 1; b = 2*y", 11)]
    [InlineData("f(y, x)", "f(x, y) = x - 2*y", -1)]
    [InlineData("f(1)", "f(x) = x + R; R = x", 4)]
    [InlineData("f(f(2))", "f(u) = u^2", 16)]
    [InlineData("e(1) + e", "e(u) = exp(u - 1); e = 7", 8)]
    [InlineData("sum(i = 1..2, mode(i))", "mode(n) = w[n]*x", 21)]
    [InlineData("sum(i = 1..2, i*all)", "all = sum(i = 1..2, w[i])", 21)]
    [InlineData("sum(i = 1..n, d[i])", "n = 2; d1 = x; d2 = y", 8)]
    [InlineData("max(x, y, 1)", "max(a, b, c) = a*b*c", 15)]
    [InlineData("ω(μ)", "ω (α) = 2*α; \u00B5 = 4", 8)]
    public void DefinitionsAreWrittenOut(string text, string definitions, double expected) =>
        Assert.Equal(expected, With(definitions).Parse(text).Value([3, 5]), 1e-14);

    [Fact]
    public void DerivativesPassThroughDefinitions()
    {
        double[] gradient = new double[2], hessian = new double[4];
        With("g(u) = sin(u)*y").Parse("g(x^2)").Expand([3, 5], gradient, hessian);
        Assert.Equal(30 * Math.Cos(9), gradient[0], 1e-13);
        Assert.Equal(6 * Math.Cos(9), hessian[1], 1e-13);
    }

    [Theory]
    [InlineData("a", "a = 1 + b; b = 2*(x", "b", 2, "never closed")]
    [InlineData("a", "a = 1 + z", "a", 4, "neither")]
    [InlineData("a", "a = 1 $ 2", "a", 2, "no meaning")]
    [InlineData("f(0)", "f(u) = x/u", "f(u)", 1, "divides by zero")]
    [InlineData("sum(k = 1..2, a)", "a = k", "a", 0, "neither")]
    [InlineData("f(1)", "f(u) = a; a = u", "a", 0, "neither")]
    [InlineData("a", "a = b; b = 2*f(x); f(u) = u + b", "f(u)", 4, "circular: b -> f -> b")]
    [InlineData("f(x)", "f(u) = f(u + 1)", "f(u)", 0, "circular: f -> f")]
    [InlineData("1 + f(x, y)", "f(u) = u", null, 4, "takes 1 argument(s), not 2")]
    [InlineData("f(z)", "f(u) = u", null, 2, "neither")]
    [InlineData("2*f", "f(u) = u", null, 2, "write f(...)")]
    [InlineData("2*E", "a = 1", null, 2, "write E(t)")]
    [InlineData("E(t)", "E(u) = u", null, 0, "defined twice")]
    [InlineData("x", "x = 1", null, 0, "defined twice")]
    [InlineData("1", "f(u, u) = u", "f(u, u)", -1, "two arguments of one name")]
    [InlineData("1", "f() = 1", "f()", -1, "cannot be defined")]
    [InlineData("1", "f(2) = 1", "f(2)", -1, "cannot be defined")]
    [InlineData("1", "a b = 1", "a b", -1, "cannot be defined")]
    [InlineData("1", "f' = 1", "f'", -1, "cannot be defined")]
    public void AFaultIsLocatedWhereItWasTyped(string text, string definitions, string? key, int position, string saying)
    {
        FormulaException fault = Assert.Throws<FormulaException>(() => With(definitions).Parse(text));
        Assert.Contains(saying, fault.Message);
        Assert.Equal((key, position), (fault.Definition, fault.Position));
    }

    [Theory]
    [InlineData("i*x", 0)]
    [InlineData("x + 1j", 5)]
    [InlineData("2.5im*x", 3)]
    [InlineData("exp(-I*t)", 5)]
    [InlineData("x*sqrt(-1)", 2)]
    [InlineData("(-1)^0.5", 4)]
    [InlineData("conj(x)", 0)]
    public void AComplexFormulaIsExplained(string text, int position)
    {
        FormulaException fault = Assert.Throws<FormulaException>(() => Formula.Parse(text, ["x"]));
        Assert.Contains("Formulas are real", fault.Message);
        Assert.Equal(position, fault.Position);
    }

    [Fact]
    public void ADefinitionIsReadOnceHoweverOftenItIsUsed()
    {
        string doubling = Chain(80, n => $"f{n}(u) = (f{n + 1}(u) + f{n + 1}(u))/2", "f80(u) = u");
        Assert.Equal(3, With(doubling).Parse("f0(x)").Value([3, 5]));
    }

    [Theory]
    [InlineData("f{0}(u) = f{1}(sin(u)) + f{1}(cos(u))", 60, "symbols")]
    [InlineData("f{0}(u) = sum(k = 1..1 + 0*f{1}(sin(u))*f{1}(cos(u)), u)", 60, "symbols")]
    [InlineData("f{0}(u) = 1 + f{1}(u)", 20_000, "nested")]
    [InlineData("f{0}(u) = sum(a = 1..1, sum(b = 1..1, sum(c = 1..f{1}(1), u)))", 20_000, "nested")]
    public void RunawayNestingIsRefused(string link, int count, string saying)
    {
        string definitions = Chain(count, n => link.Replace("{0}", $"{n}").Replace("{1}", $"{n + 1}"), $"f{count}(u) = u");
        Assert.Contains(saying, Assert.Throws<FormulaException>(() => With(definitions).Parse("f0(x)")).Message);
    }

    [Fact]
    public void OwnNamesHideTheTimeAndTheStep()
    {
        Dictionary<string, Spline> line = new() { ["step"] = new([0, 1, 2, 3], [0, 2, 4, 6]), ["t"] = new([0, 3], [1, 1]) };
        (Formula Formula, double Value)[] cases =
        [
            (Formula.Parse("t^2", ["t"]), 4),
            (Formula.Parse("t*x + step", ["x"], new Dictionary<string, double> { ["t"] = 3, ["step"] = 1 }), 7),
            (Formula.Parse("step(x) + t(x)", ["x"], null, line), 5),
            (Formula.Parse("sum(t = 1..3, t*x)", ["x"]), 12),
        ];
        Assert.All(cases, each => Assert.Equal(each.Value, each.Formula.Value([2]), 1e-12));
        Assert.DoesNotContain(cases, each => each.Formula.DependsOnTime);
        Assert.Throws<FormulaException>(() => Formula.Parse("t", ["x"], null, line));
        Assert.Equal(3 + 10, Formula.Parse("sum(t = 1..2, t) + t", ["x"]).At(10).Value([0]));
    }

    [Theory]
    [InlineData(PulseShape.SineSquared)]
    [InlineData(PulseShape.Gaussian)]
    public void APulseIsItsClosedForm(PulseShape shape)
    {
        Pulse pulse = new(shape, 0.7, 4) { Centre = 5, Frequency = 3, Phase = 0.4 };
        Formula formula =
            new FormulaContext(["x"]) { Pulses = new Dictionary<string, Pulse> { ["E"] = pulse } }.Parse("x*E(t - 1)");
        foreach (double s in Enumerable.Range(-40, 81).Select(n => n / 8.0))
        {
            double envelope = shape == PulseShape.Gaussian ? Math.Pow(2, -s * s / 8)
                : Math.Abs(s) < 2 ? Math.Pow(Math.Sin(Math.PI * (s + 2) / 4), 2)
                : 0;
            Assert.Equal(0.7 * envelope * Math.Cos((3 * s) + 0.4), pulse.Value(5 + s), 1e-14);
            Assert.Equal(2 * pulse.Value(5 + s), formula.At(6 + s).Value([2]), 1e-14);
        }

        Assert.Throws<ArgumentException>(() => (pulse with { Duration = 0 }).Value(0));
    }

    [Fact]
    public void ATableOfTheTimeIsExceededOnlyLater()
    {
        Formula formula =
            Formula.Parse("x*f(t)", ["x"], null, new Dictionary<string, Spline> { ["f"] = new([0, 1, 2, 3], [0, 1, 1, 0]) });
        Assert.Empty(formula.TablesExceeded([new(-9, 9)], new(0, 3)));
        Assert.Equal(new Interval(0, 4), formula.TablesExceeded([new(-9, 9)], new(0, 4))["f"]);
    }

    private static string Chain(int count, Func<int, string> link, string last) =>
        string.Join(';', Enumerable.Range(0, count).Select(link).Append(last));

    private static FormulaContext With(string definitions) => new(["x", "y"])
    {
        Parameters = new Dictionary<string, double> { ["w1"] = 3, ["w2"] = 4 },
        Pulses = new Dictionary<string, Pulse> { ["E"] = new(PulseShape.Gaussian, 1, 1) },
        Definitions = definitions.Split(';').Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
            .ToDictionary(sides => sides[0], sides => sides[1]),
    };
}
