using System.Globalization;

namespace Tstg.Bench.Study;

/// <summary>Random numbers by SplitMix64, so that neighbouring seeds are unrelated and no runtime changes a problem.</summary>
internal sealed class Dice(int seed)
{
    private ulong _state = (ulong)seed * 0xD1342543DE82EF95;

    /// <summary>The number with this many significant digits, which keeps a printed problem short.</summary>
    public static double Rounded(double value, int digits = 3) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>Uniform on [0, 1).</summary>
    public double Next()
    {
        ulong z = _state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return Math.ScaleB((z ^ (z >> 31)) >> 11, -53);
    }

    public double Between(double low, double high) => Rounded(low + ((high - low) * Next()));

    /// <summary>Uniform in the logarithm.</summary>
    public double Scale(double low, double high) => Rounded(low * Math.Pow(high / low, Next()));

    public int Below(int count) => (int)(count * Next());

    public bool Chance(double probability) => Next() < probability;

    public double Sign() => Chance(0.5) ? 1 : -1;

    public T Pick<T>(IReadOnlyList<T> items, Func<T, double> weight)
    {
        double rest = Next() * items.Sum(weight);
        return items.FirstOrDefault(item => (rest -= weight(item)) < 0, items.Last(item => weight(item) > 0));
    }
}
