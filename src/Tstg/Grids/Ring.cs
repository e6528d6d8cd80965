using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>
/// Axes that close on themselves. Their points are the middles of equal cells of one period L, and their wave numbers, the
/// carrier among them, are multiples of 2π/L.
/// </summary>
internal static class Ring
{
    private const int FewestPoints = 8;

    // A wave number within this share of 2π/L of a band's lower end belongs to the band, and of its upper end does not.
    private const double OnEnd = 1e-6;

    /// <summary>With this many points, and the carrier next to a wave number.</summary>
    public static Band Of(Interval period, int points, double waveNumber)
    {
        double spacing = period.Length / points, unit = Math.Tau / period.Length;
        return new(period.Min + (spacing / 2), spacing, points, unit * Math.Round(waveNumber / unit)) { IsClosed = true };
    }

    /// <summary>As <see cref="Band.Covering"/>, but around the period if there is one.</summary>
    public static Band Covering(Interval? period, Interval position, Interval momentum, int multiple = 1)
    {
        if (period is not { } range)
        {
            return Band.Covering(position, momentum, multiple);
        }

        // One more wave number at each end allows for rounding the carrier.
        int points = Fft.Length(Math.Clamp((range.Length * momentum.Length / Math.Tau) + 2, FewestPoints, 1 << 30));
        while (points % multiple != 0)
        {
            points = Fft.Length(points + 1);
        }

        return Of(range, points, momentum.Centre);
    }

    /// <summary>The grid with an axis closed, and as fine, wherever there is a period.</summary>
    public static Band[] Closed(Band[] axes, IReadOnlyList<Interval?> periods) => [.. axes.Select((axis, j) =>
        periods[j] is null || axis.IsClosed ? axis : Covering(periods[j], axis.Position, axis.Momentum))];

    /// <summary>The sum of a patch's images.</summary>
    public static Patch Closed(this Patch patch, IReadOnlyList<Interval?> periods) =>
        Closed(patch.Axes, periods) is var axes && axes.SequenceEqual(patch.Axes) ? patch : patch.Project(axes);

    /// <summary>
    /// The most images that can meet, of a function in a box. The norm of their sum is at most the root of this times its own.
    /// </summary>
    public static double Images(IReadOnlyList<Interval> box, IReadOnlyList<Interval?> periods) => box
        .Select((range, j) => periods[j] is { } period ? Math.Max(1, Math.Ceiling(range.Length / period.Length)) : 1)
        .Aggregate((a, b) => a * b);

    /// <summary>The image of a point that lies in the period.</summary>
    public static double Fold(Interval period, double x) => x >= period.Min && x <= period.Max
        ? x
        : Math.Clamp(x - (period.Length * Math.Floor((x - period.Min) / period.Length)), period.Min, period.Max);

    /// <summary>Where a function on one axis has the values that its images sum to on another; null if images meet.</summary>
    public static double[]? Unrolled(Band target, Band source) =>
        target.Period is not { } period || source.IsClosed ? target.Nodes()
        : source.Position.Widen(source.Spacing).Length < period.Length
            ? Array.ConvertAll(target.Nodes(), x => Fold(period.Shift(source.Position.Centre - period.Centre), x))
            : null;

    /// <summary>
    /// <see cref="Band.Interpolation"/> for the sum of the images. Its entries are Dirichlet's kernel (h/L) Σ exp(iky), over
    /// those multiples k of 2π/L that pass, at the distance y of a node from a point.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static Block Interpolation(
        Band axis, double length, ReadOnlySpan<double> nodes, Interval pass, Func<int, double>? extraPhase)
    {
        var matrix = new Block(nodes.Length, axis.Points);
        double unit = Math.Tau / length, weight = axis.Spacing / length;
        pass = pass.Intersect(axis.Momentum);
        double first = Math.Ceiling((pass.Min / unit) - OnEnd), count = Math.Ceiling((pass.Max / unit) - OnEnd) - first;
        double centre = unit * (first + ((count - 1) / 2));
        var points = new (Complex Turn, (double Sin, double Cos) Above, (double Sin, double Cos) Below)[axis.Points];
        for (int j = 0; j < points.Length; j++)
        {
            points[j] = (Complex.FromPolarCoordinates(weight, (axis.Carrier - centre) * j * axis.Spacing),
                double.SinCosPi(count * j * weight), double.SinCosPi(j * weight));
        }

        for (int i = 0; i < nodes.Length && count > 0; i++)
        {
            double x = nodes[i] - axis.Origin, turns = x / length;
            (double Sin, double Cos) above = double.SinCosPi(count * turns), below = double.SinCosPi(turns);
            Complex wave = Complex.FromPolarCoordinates(1, (centre * x) + (extraPhase?.Invoke(i) ?? 0));
            Span<double> re = matrix.RealRow(i), im = matrix.ImaginaryRow(i);
            for (int j = 0; j < points.Length; j++)
            {
                var (turn, a, b) = points[j];
                double sine = (below.Sin * b.Cos) - (below.Cos * b.Sin);
                double size = Math.Abs(sine) * count > Math.Tau
                    ? ((above.Sin * a.Cos) - (above.Cos * a.Sin)) / sine
                    : NearPeak(turns - (j * weight), count);
                Complex entry = Scalars.Times(wave, turn);
                (re[j], im[j]) = (size * entry.Real, size * entry.Imaginary);
            }
        }

        return matrix;
    }

    /// <summary>sin(nπs)/sin(πs), where both are small and must keep their digits.</summary>
    private static double NearPeak(double s, double n)
    {
        double whole = Math.Round(s), rest = s - whole;
        return ((n - 1) * whole % 2 == 0 ? 1 : -1) * (rest == 0 ? n : double.SinPi(n * rest) / double.SinPi(rest));
    }
}
