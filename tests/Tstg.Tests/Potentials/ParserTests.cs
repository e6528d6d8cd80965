using Tstg.Potentials;

namespace Tstg.Tests.Potentials;

public class ParserTests
{
    private static readonly Dictionary<string,
        double> Parameters = new() { ["depth"] = 5, ["ω"] = 4, ["μ"] = 7, ["n"] = 3, ["w2"] = 10 };

    [Theory]
    [InlineData("-x^2", -4)]
    [InlineData("2^3^2", 512)]
    [InlineData("x**-1", 0.5)]
    [InlineData("12/x/3 - 1 - -1", 2)]
    [InlineData("(-x)^3", -8)]
    [InlineData("1.5d2 + 1D-1 + .5 + 2. + 1e+1", 162.6)]
    [InlineData("\u2212ω\u00D7x + 1e\u22121\u00A0+\n\u00B5", -0.9)]
    [InlineData("cos(π) + cos(pi)", -2)]
    [InlineData("sum(i = 1..n, i*y[i])", 3 + 10 + 21)]
    [InlineData("sum(i=1..n, sum(j=i+1..n, (y[i])*y[j]))", 15 + 21 + 35)]
    [InlineData("sum(i = 1..n-1, (-1)^i*y[i+1]) + w[2]", 12)]
    public void ReadsWhatPeopleWrite(string text, double expected) =>
        Assert.Equal(expected, Parse(text).Value([2, 3, 5, 7]), 1e-12);

    [Theory]
    [InlineData("1 + 2x", 5, "2*x")]
    [InlineData("x(1 + x)", 0, "x*(")]
    [InlineData("x*detph", 2, "'depth'")]
    [InlineData("X", 0, "'x'")]
    [InlineData("ωx", 0, "ω*x")]
    [InlineData("ln(x)", 0, "log")]
    [InlineData("Sin(x)", 0, "'sin'")]
    [InlineData("sin x", 0, "sin(...)")]
    [InlineData("exp[x]", 3, "exp(...)")]
    [InlineData("e^x", 0, "exp(")]
    [InlineData("x²", 1, "x^2")]
    [InlineData("0,5*x", 1, "0.5")]
    [InlineData("2*(x + 1", 2, "never closed")]
    [InlineData("x + 1)", 5, "closes nothing")]
    [InlineData("x +", 3, "ends after '+'")]
    [InlineData("x * / 2", 4, "missing")]
    [InlineData(" ", 1, "empty")]
    [InlineData("x/(n - 3)", 1, "zero")]
    [InlineData("x + sqrt(-n)", 4, "finite")]
    [InlineData("1e999", 0, "too large")]
    [InlineData("sum(i = 1..n, y[i+1])", 14, "'y4'")]
    [InlineData("sum(i, 1, 3, x)", 5, "sum(i = 1..9")]
    [InlineData("sum(n = 1..2, x)", 4, "in use")]
    [InlineData("y[x]", 2, "whole number")]
    public void FaultsHaveAPlaceAndARemedy(string text, int position, string remedy)
    {
        var fault = Assert.Throws<FormulaException>(() => Parse(text));
        Assert.Contains(remedy, fault.Message);
        Assert.Equal(position, fault.Position);
    }

    [Fact]
    public void LimitsAreRefusedByName()
    {
        Assert.Contains("nested", Assert.Throws<FormulaException>(() => Parse(new string('(', 100_000))).Message);
        Assert.Contains(
            "nested", Assert.Throws<FormulaException>(() => Parse(string.Join('^', Enumerable.Repeat("x", 9999)))).Message);
        Assert.Contains("longer", Assert.Throws<FormulaException>(() => Parse(new string(' ', 1_000_001))).Message);
        Assert.Contains("written out", Assert.Throws<FormulaException>(() => Parse("sum(i = 1..1e9, 0)")).Message);
    }

    [Fact]
    public void LongSumsNeedNoStack()
    {
        const int Terms = 30_000;
        Formula formula = Formula.Parse(string.Join('+', Enumerable.Range(1, Terms).Select(k => $"(x-{k})^2")), ["x"]);
        double[] gradient = [0], hessian = [0];
        formula.Rescale([1], 1).Expand([0], gradient, hessian);
        Assert.Equal((-Terms * (Terms + 1.0), 2.0 * Terms), (gradient[0], hessian[0]));
    }

    [Fact]
    public void AnyTextIsReadOrRefusedWithAPlace()
    {
        string[] pieces =
        [
            "x", "y", "y1", "n", "i", "1", "0", "2.5", "1e308", "1d", ".", "..", "+", "-", "*", "/", "^", "**", "(", ")", "[",
                "]",
            ",", "=", " ", "sum(i=1..n,", "sum(", "exp(", "log(", "sqrt(", "y[i]", "\u2212", "\0", "\uD835", "²", "٣",
        ];
        var random = new Random(3);
        int accepted = 0;
        for (int trial = 0; trial < 20_000; trial++)
        {
            string text = string.Concat(random.GetItems(pieces, random.Next(1, 9)));
            Exception? fault = Record.Exception(() => Parse(text).Expansions(new double[32], 8, new double[15 * 8]));
            accepted += fault is null ? 1 : 0;
            Assert.True(
                fault is null || (fault is FormulaException { Position: >= 0 } known && known.Position <= text.Length), text);
        }

        Assert.InRange(accepted, 200, 10_000);
    }

    private static Formula Parse(string text) => Formula.Parse(text, ["x", "y1", "y2", "y3"], Parameters);
}
