using Tstg.Grids;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// The detail of V that shows in its values on a grid, as a kink or a table's rounding does. The run on the staggered grid
/// measures the effect of that far more sharply than any bound, so the survey only has to answer for what is hidden between the
/// points. Near a break, all that the samples of <see cref="BreakAverages"/> have met is evident.
/// </summary>
internal sealed class EvidentDetail(Band[] axes, double[] potential, Dictionary<int, double> jumps)
{
    // The difference of this order, divided by 2¹⁶, is blind to what the grid resolves and keeps a fifth of a lone value.
    private const int Order = 16;

    // So a spike counts as evident once a point has caught a quarter of its height, which is about its share of the cell.
    private const double Credit = 20;

    private readonly Dictionary<int, double> _known = [];

    /// <summary>The amplitude up to which detail at a point is evident.</summary>
    public double this[int point] => _known.TryGetValue(point, out double amplitude)
        ? amplitude
        : _known[point] = (2 * jumps.GetValueOrDefault(point)) + (Credit * Enumerable.Range(0, axes.Length)
            .Max(axis => Math.Max(Difference(point, axis, 0), Difference(point, axis, 1))));

    private double Difference(int point, int axis, int shift)
    {
        int stride = Patch.Size(axes.AsSpan(axis + 1)), along = point / stride % axes[axis].Points, first = shift - (Order / 2);
        if (along + first < 0 || along + first + Order >= axes[axis].Points)
        {
            return 0;
        }

        double sum = 0, weight = Math.ScaleB(1, -Order);
        for (int k = 0; k <= Order; weight *= -(Order - k) / (k + 1.0), k++)
        {
            sum += weight * potential[point + ((first + k) * stride)];
        }

        return Math.Abs(sum);
    }
}
