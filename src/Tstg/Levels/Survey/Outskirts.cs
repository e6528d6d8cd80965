using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Levels.Survey;

/// <summary>What the potential does far from its well. Every level below the least value that it takes there is bound.</summary>
internal sealed class Outskirts
{
    // In lengths of the well. With several coordinates, terms that cancel along a valley would leave only rounding farther out.
    private const double FarOnALine = 1e12, Far = 1e6;

    // A fall by less than this share of the well's depth is rounding, such as a pulse leaves at its very start.
    private const double Slight = 1e-9;

    /// <exception cref="Propagation.RefusedException">The potential falls without end.</exception>
    public Outskirts(LevelSearch search, Well well)
    {
        int d = search.Space.Dimension;
        (Limits, Reach) = (new double[d], new Interval[d]);
        for (int j = 0; j < d; j++)
        {
            var (low, high) = (Follow(search, well, j, -1), Follow(search, well, j, 1));
            (Limits[j], Reach[j]) = (Math.Min(low.Limit, high.Limit), new(low.End, high.End));
        }
    }

    /// <summary>For each coordinate, the least value far along it; huge or infinite if the potential confines it.</summary>
    public double[] Limits { get; }

    public double Limit => Limits.Min();

    /// <summary>How far the potential was followed: to a wall, very far, or to where its formula overflows.</summary>
    public Interval[] Reach { get; }

    /// <summary>Whether values at distances that grow by a fixed factor fall as fast as a logarithm or faster.</summary>
    public static bool KeepsFalling(double near, double middle, double far) =>
        double.IsNegativeInfinity(far) || (far < middle && middle < near && middle - far > 0.9 * (near - middle));

    private static (double Limit, double End) Follow(LevelSearch search, Well well, int j, int side)
    {
        if (search.Space.End(j, side) is var wall && double.IsFinite(wall))
        {
            return (double.PositiveInfinity, wall);
        }

        bool isLine = well.Point.Length == 1;
        double end = well.Point[j], ratio = isLine ? 2 : 10, depth = well.Quantum;
        List<double> values = [];
        for (double away = isLine ? 1 : Far / Math.Pow(ratio, 3); away <= (isLine ? FarOnALine : Far); away *= ratio)
        {
            search.Cancellation.ThrowIfCancellationRequested();
            double[] point = LowestAt(search.Terrain, well, j, side * away);
            if (search.Terrain.At(point) is not (var value and < double.PositiveInfinity))
            {
                // A formula that has levelled off before it overflows, as eˣ/(1 + eˣ) does, stays there.
                return values is [.., var before, var last] && Math.Abs(last - before) <= Slight * depth
                    ? (last, end)
                    : values is [.., var a, var b, var c] && KeepsFalling(a, b, c) && c < well.Floor
                    ? throw search.Unbounded(point, isFar: true)
                    : (double.PositiveInfinity, isLine ? side * Terrain.Horizon : point[j]);
            }

            values.Add(double.IsFinite(value) ? value : throw search.Unbounded(point, isFar: true));
            end = point[j];
        }

        var (near, middle, far) = (values[^3], values[^2], values[^1]);
        if (KeepsFalling(near, middle, far) && middle - far > (Slight * depth) + (Rounding.PerSweep * Math.Abs(far))
            && far < values[..^1].Min() - Math.Abs(values[..^3].Max() - values[..^3].Min()) / values.Count)
        {
            throw search.Unbounded(LowestAt(search.Terrain, well, j, side * Far), isFar: true);
        }

        // A tail that is a power is extrapolated (Aitken), and one that oscillates counts with its troughs.
        double shrinking = (far - middle) / (middle - near);
        return (isLine && Math.Abs(far - middle) > Slight * depth ? values[^(values.Count / 2)..].Min()
            : shrinking is > 0 and < 0.9 ? far + ((far - middle) * shrinking / (1 - shrinking))
            : far, end);
    }

    /// <summary>The lowest point on the face of a box of this many lengths around the well.</summary>
    private static double[] LowestAt(Terrain terrain, Well well, int j, double away)
    {
        double[] point = [.. well.Point];
        point[j] += away * well.Lengths[j];
        return point.Length == 1 ? point : terrain.Descend(point, well.Lengths, [.. point.Select((x, k) =>
            k == j ? new(x, x) : Interval.Around(x, Math.Abs(away) * well.Lengths[k]).Intersect(terrain.Domain[k]))]);
    }
}
