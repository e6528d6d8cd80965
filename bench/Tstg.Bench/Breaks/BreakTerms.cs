using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>
/// Terms with steps and kinks. Most have several spellings, since the product finds its breaks from the formula.
/// </summary>
internal static class BreakTerms
{
    public const int Spellings = 3;

    /// <summary>0 below the place and h above it.</summary>
    public static Term Step(double h, double at, int spelling = 0) => Spelt(
        spelling, (u, _) => u > at ? h : 0, [at],
        $"{h}*step(#u - {at})", $"{h}*(1 + sign(#u - {at}))/2", $"{h}*(1 - step({at} - #u))");

    /// <summary>h from a to b, and 0 elsewhere.</summary>
    public static Term Square(double h, double a, double b, int spelling = 0) => Spelt(
        spelling, (u, _) => u > a && u < b ? h : 0, [a, b],
        $"{h}*step({(b - a) / 2} - abs(#u - {(a + b) / 2}))", $"{h}*step(#u - {a})*step({b} - #u)",
        $"{h}*(sign(#u - {a}) - sign(#u - {b}))/2");

    /// <summary>0 below the place, and this slope above it.</summary>
    public static Term Kink(double slope, double at, int spelling = 0) => Spelt(
        spelling, (u, _) => slope * Math.Max(u - at, 0), [at],
        $"{slope}*max(#u - {at}, 0)", $"{slope}*(abs(#u - {at}) + #u - {at})/2", $"{slope}*(#u - min(#u, {at}))");

    /// <summary>A straight line from 0 at a to h at b, and level on both sides.</summary>
    public static Term Ramp(double h, double a, double b, int spelling = 0) => Spelt(
        spelling, (u, _) => h * Math.Clamp((u - a) / (b - a), 0, 1), [a, b],
        $"{h}*min(max((#u - {a})/{b - a}, 0), 1)", $"{h}*(max(min(#u, {b}), {a}) - {a})/{b - a}");

    /// <summary>A triangle of height h between a and b.</summary>
    public static Term Tent(double h, double a, double b) => Spelt(
        0, (u, _) => h * Math.Max(0, 1 - (Math.Abs(u - ((a + b) / 2)) / ((b - a) / 2))), [a, (a + b) / 2, b],
        $"{h}*max(0, 1 - abs(#u - {(a + b) / 2})/{(b - a) / 2})");

    public static Term Vee(double slope, double at) =>
        Spelt(0, (u, _) => slope * Math.Abs(u - at), [at], $"{slope}*abs(#u - {at})");

    /// <summary>0 below the place and a parabola above it, so that only the curvature jumps.</summary>
    public static Term HalfParabola(double a, double at, int spelling = 0) => Spelt(
        spelling, (u, _) => u > at ? a * (u - at) * (u - at) : 0, [at],
        $"{a}*max(#u - {at}, 0)^2", $"{a}*step(#u - {at})*(#u - {at})^2");

    /// <summary>charge/r for r = −u, with a wall at u = 0.</summary>
    public static Term Coulomb(double charge, int spelling = 0) =>
        Spelt(spelling, (u, _) => -charge / u, [], $"{-charge}/#u", $"{charge}/abs(#u)");

    private static Term Spelt(int spelling, Func<double, double, double> value, double[] breaks,
        params FormattableString[] texts) =>
        new(Term.Write(texts[spelling % texts.Length]), value) { Breaks = breaks };
}
