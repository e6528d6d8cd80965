namespace Tstg.Bench.Study;

/// <summary>A function of the time, as text for the product and as code for the reference.</summary>
/// <param name="Text">The formula.</param>
/// <param name="Value">The same function.</param>
/// <param name="Spans">
/// The times between which it varies, each with a step that cannot miss that. It has no step or kink but at their ends.
/// </param>
internal sealed record Signal(string Text, Func<double, double> Value, params (double From, double To, double Step)[] Spans)
{
    // A Gaussian is below rounding beyond this many widths.
    private const double Reach = 6.5;

    public static Signal Linear(double rate) => new(Term.Write($"{rate}*t"), t => rate * t);

    public static Signal Wave(double amplitude, double omega, double phase) => new(
        Term.Write($"{amplitude}*cos({omega}*t + {phase})"), t => amplitude * Math.Cos((omega * t) + phase),
        (0, double.PositiveInfinity, 3 / omega));

    /// <summary>
    /// Its frequency is omega at the time given, and rises at this rate. It lasts no longer than twice that time.
    /// </summary>
    public static Signal Chirp(double omega, double rate, double at) => new(
        Term.Write($"cos(({omega} + {rate}*(t - {at})/2)*(t - {at}))"), t => Math.Cos((omega + (rate * (t - at) / 2)) * (t - at)),
        (0, double.PositiveInfinity, 3 / (omega + Math.Abs(rate * at))));

    public static Signal Gaussian(double at, double width) => new(
        Term.Write($"exp(-((t - {at})/{width})^2)"), t => Math.Exp(-Math.Pow((t - at) / width, 2)),
        (at - (Reach * width), at + (Reach * width), width));

    public static Signal SineSquared(double at, double length) => new(
        Term.Write($"cos(pi*(t - {at})/{length})^2*step({length}/2 - abs(t - {at}))"),
        t => Math.Abs(t - at) < length / 2 ? Math.Pow(double.CosPi((t - at) / length), 2) : 0,
        (at - (length / 2), at + (length / 2), length / 3));

    public static Signal Switch(double at) =>
        new(Term.Write($"step(t - {at})"), t => t > at ? 1 : 0, (at, double.PositiveInfinity, double.PositiveInfinity));

    public static Signal Gate(double from, double to) => new(
        Term.Write($"step(t - {from})*step({to} - t)"), t => t > from && t < to ? 1 : 0, (from, to, double.PositiveInfinity));

    public Signal Times(Signal other) =>
        new($"({Text})*({other.Text})", t => Value(t) * other.Value(t), [.. Spans, .. other.Spans]);
}
