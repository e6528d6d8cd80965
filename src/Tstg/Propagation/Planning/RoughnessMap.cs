using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Planning;

/// <summary>
/// For any point, a bound on the detail of V that lies within reach of it. Space is cut into tiles, and a tile is halved again
/// and again where its bound is not negligible. The halves are only made where they are asked for.
/// </summary>
/// <param name="bound">The amplitude of the detail on a box.</param>
/// <param name="reach">The distance along each coordinate within which detail counts.</param>
/// <param name="negligible">An amplitude that is not worth locating.</param>
internal sealed class RoughnessMap(Func<Interval[], double> bound, double[] reach, double negligible)
{
    // A tile has 2^Levels cells along each side, and a cell is half the reach long.
    private const int Levels = 6;

    private readonly Dictionary<(long, long, long), Part> _tiles = [];
    private (Band[]? Grid, double Amplitude) _whole;

    public IReadOnlyList<double> Reach => reach;

    public double Negligible => negligible;

    /// <summary>
    /// The bound at a point that has this many times an even share of the probability. The less, the sooner any will do.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public double At(ReadOnlySpan<double> x, double weight)
    {
        Span<long> cell = stackalloc long[3];
        for (int j = 0; j < x.Length; j++)
        {
            cell[j] = (long)Math.Floor(2 * x[j] / reach[j]);
        }

        Part part = CollectionsMarshal.GetValueRefOrAddDefault(
            _tiles, (cell[0] >> Levels, cell[1] >> Levels, cell[2] >> Levels), out _)
            ??= Around(cell, Levels);
        for (int level = Levels - 1; level >= 0 && part.Amplitude * part.Amplitude * weight > negligible * negligible
            && part.Halves is { } halves; level--)
        {
            part = halves[((cell[0] >> level) & 1) + (2 * ((cell[1] >> level) & 1)) + (4 * ((cell[2] >> level) & 1))] ??=
                Around(cell, level);
        }

        return part.Amplitude;
    }

    /// <summary>One bound for all points of a grid.</summary>
    public double On(Band[] grid)
    {
        _whole = _whole.Grid == grid ? _whole : (grid, bound([.. grid.Select((axis, j) => axis.Position.Widen(reach[j]))]));
        return _whole.Amplitude;
    }

    private Part Around(ReadOnlySpan<long> cell, int level)
    {
        var box = new Interval[reach.Length];
        for (int j = 0; j < box.Length; j++)
        {
            long first = cell[j] >> level << level;
            box[j] = new Interval(first, first + (1L << level)).Scale(reach[j] / 2).Widen(reach[j]);
        }

        double amplitude = bound(box);
        return new(amplitude, amplitude <= negligible || level == 0 ? null : new Part[1 << box.Length]);
    }

    private sealed record Part(double Amplitude, Part?[]? Halves);
}
