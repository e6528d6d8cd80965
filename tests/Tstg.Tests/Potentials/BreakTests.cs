using Tstg.Potentials;
using static Tstg.Tests.Runs;

namespace Tstg.Tests.Potentials;

public class BreakTests
{
    [Theory]
    [InlineData("step(x - 1)", 0.5, 0, 0)]
    [InlineData("3*step(x - 1)", 2, 3, 0)]
    [InlineData("sign(x)*x^2", -3, -9, 6)]
    [InlineData("max(x^2, 2)", 1, 2, 0)]
    [InlineData("max(x^2, 2*x)", 3, 9, 6)]
    [InlineData("min(x^2, 2*x)", 3, 6, 2)]
    [InlineData("min(exp(x), 5)", 800, 5, 0)]
    public void ValuesAndSlopesAreThoseOfTheBranch(string text, double x, double value, double slope)
    {
        Formula formula = Potential(text);
        double[] gradient = [0], batch = new double[8];
        formula.Values([.. Enumerable.Repeat(x, 8)], 8, batch);
        Assert.Equal((value, value, slope), (batch[7], formula.Expand([x], gradient, [0]), gradient[0]));
    }

    [Theory]
    [InlineData("25*step(2.5 - abs(x))", -9, 9, -2.5)]
    [InlineData("25*step(2.5 - abs(x))", 9, -9, 2.5)]
    [InlineData("min(x^2, 2)", 0, 9, 1.4142135623730951)]
    [InlineData("sign(sin(x))", 1, 9, Math.PI)]
    [InlineData("1/(x - 0.3)^2", 9, -9, 0.3)]
    [InlineData("sqrt(x^2 - 2*x + 1.01) + 1/cosh(x)", -9, 9, null)]
    public void TheFirstBreakOnTheWayIsFound(string text, double from, double to, double? expected) =>
        Assert.Equal(expected ?? 99, Potential(text).FirstBreak(from, to) ?? 99, 1e-14);

    [Theory]
    [InlineData("max(x)", "two arguments")]
    [InlineData("min(x, 1, 2)", "min(a, min(b, c))")]
    [InlineData("heaviside(x)", "step(x)")]
    public void AWrongCallGetsItsRemedy(string text, string remedy) =>
        Assert.Contains(remedy, Assert.Throws<FormulaException>(() => Potential(text)).Message);

    [Fact]
    public void AUsersOwnNamesHideTheNewFunctions() => Assert.Equal(
        2 + 6,
        Formula.Parse("step + max(x)", ["x"], new Dictionary<string, double> { ["step"] = 2 }, new Dictionary<string,
            Spline>
        { ["max"] = new([0, 1, 2, 3], [0, 3, 6, 9]) })
            .Value([2]),
        1e-12);
}
