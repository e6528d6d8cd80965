using System.Globalization;
using Tstg.Potentials;

namespace Tstg.Bench.Study;

/// <summary>A term of the potential in natural units, as text for the product and as code for the reference.</summary>
/// <param name="Text">The formula, in which #u and #v stand for the coordinates.</param>
/// <param name="Value">The same function of u and v.</param>
/// <param name="Width">Its finest length along u. The reference's grid is never coarser, so it cannot miss the term.</param>
internal sealed record Term(string Text, Func<double, double, double> Value, double Width = double.PositiveInfinity)
{
    public const string TableName = "curve";

    /// <summary>Its finest length along v.</summary>
    public double SecondWidth { get; init; } = double.PositiveInfinity;

    /// <summary>The curve that the text calls by <see cref="TableName"/>.</summary>
    public Spline? Table { get; init; }

    /// <summary>The places along u where it has a step or a kink.</summary>
    public double[] Breaks { get; init; } = [];

    public static Term Constant(double a) => new(Write($"{a}"), (_, _) => a);

    public static Term Harmonic(double omega) => new(Write($"({omega}*#u)^2/2"), (u, _) => Square(omega * u) / 2);

    public static Term Power(double a, double length, int n) =>
        new(Write($"{a}*(#u/{length})^{n}"), (u, _) => a * Math.Pow(u / length, n), n > 4 ? 4 * length / n : 4 * length);

    public static Term Morse(double depth, double length) =>
        new(Write($"{depth}*(1 - exp(#u/{length}))^2"), (u, _) => depth * Square(1 - Math.Exp(u / length)), length);

    public static Term Cosine(double a, double k, double phase) =>
        new(Write($"{a}*cos({k}*#u + {phase})"), (u, _) => a * Math.Cos((k * u) + phase), 2 / k);

    public static Term Gaussian(double a, double at, double width) =>
        new(Write($"{a}*exp(-((#u - {at})/{width})^2)"), (u, _) => a * Math.Exp(-Square((u - at) / width)), width);

    public static Term Eckart(double a, double at, double width) =>
        new(Write($"{a}/cosh((#u - {at})/{width})^2"), (u, _) => a / Square(Math.Cosh((u - at) / width)), width);

    public static Term Lorentzian(double a, double at, double width) =>
        new(Write($"{a}/(1 + ((#u - {at})/{width})^2)"), (u, _) => a / (1 + Square((u - at) / width)), width / 2);

    public static Term Step(double a, double at, double width) =>
        new(Write($"{a}*(1 + tanh((#u - {at})/{width}))/2"), (u, _) => a * (1 + Math.Tanh((u - at) / width)) / 2, width);

    public static Term Exponential(double a, double at, double width) =>
        new(Write($"{a}*exp((#u - {at})/{width})"), (u, _) => a * Math.Exp((u - at) / width), 2 * width);

    /// <summary>a (range / (u − at))ⁿ for an even n.</summary>
    public static Term Pole(double a, double at, double range, int n) =>
        new(Write($"{a}*({range}/(#u - {at}))^{n}"), (u, _) => a * Math.Pow(range / (u - at), n), 2 * range / n);

    public static Term SoftCoulomb(double a, double at, double core) =>
        new(Write($"{a}/sqrt((#u - {at})^2 + {core}^2)"), (u, _) => a / double.Hypot(u - at, core), core / 2);

    /// <summary>The spline is the potential by definition, so here alone the reference calls the product.</summary>
    public static Term Tabulated(double[] x, double[] y)
    {
        var spline = new Spline(x, y);
        return new($"{TableName}(#u)", (u, _) => spline.Value(u), x.Zip(x.Skip(1), (a, b) => b - a).Min() / 2) { Table = spline };
    }

    public Term Times(Term other) =>
        new($"({Text})*({other.Text})", (u, v) => Value(u, v) * other.Value(u, v), Joint(Width, other.Width))
        {
            SecondWidth = Joint(SecondWidth, other.SecondWidth),
        };

    /// <summary>This function of one coordinate, taken of −u.</summary>
    public Term Mirrored() =>
        new(Text.Replace("#u", "(-#u)"), (u, _) => Value(-u, 0), Width) { Breaks = [.. Breaks.Select(at => -at)] };

    /// <summary>This function of one coordinate, taken along the second.</summary>
    public Term OfSecond() => new(Text.Replace("#u", "#v"), (_, v) => Value(v, 0)) { SecondWidth = Width };

    /// <summary>This function of one coordinate, taken of u + bend·v², with 2|bend·v| ≤ 1 where the state is.</summary>
    public Term Bent(double bend) =>
        new(Text.Replace("#u", Write($"(#u + {bend}*#v^2)")), (u, v) => Value(u + (bend * v * v), 0), Width)
        {
            SecondWidth = Width,
        };

    /// <summary>Writes numbers with all their digits, and negative ones in brackets.</summary>
    public static string Write(FormattableString text) => string.Format(
        CultureInfo.InvariantCulture,
        text.Format,
        [.. text.GetArguments().Select(a => a is double x && double.IsNegative(x) ? FormattableString.Invariant($"({x})") : a)]);

    // The wave numbers of a product are the sums of its factors'.
    private static double Joint(double a, double b) => 1 / ((1 / a) + (1 / b));

    private static double Square(double x) => x * x;
}
