using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>The largest norms seen on the rim of a periodic grid: the outer sixteenth at each end of each axis.</summary>
/// <param name="grid">The grid.</param>
/// <param name="mirror">The walls. Between two of them an axis has no ends.</param>
/// <param name="undefined">The points where the potential is not finite.</param>
/// <param name="averagesDensity">Whether <see cref="MeanProbability"/> will be asked for.</param>
internal sealed class EdgeWatch(Band[] grid, Mirror mirror, int[] undefined, bool averagesDensity = false)
{
    /// <summary>An axis is at most this many times as long as the rim at one of its ends.</summary>
    public const int Rims = 16;

    // A wave that crosses the rim errs by √2 times its norm, of which the rim holds an eighth once the wave has spread over the
    // box, and less if it moves fastest there. The rest of the factor allows for the same on earlier, smaller grids.
    private const double WrapFactor = 10;

    // The tail beyond the band, and what aliasing puts in its place, are each at most what the rim holds. The staggered run
    // shows what builds up beyond that.
    private const double TailFactor = 2;

    private readonly double _cell = Patch.CellOf(grid);
    private readonly double[] _probabilities = new double[averagesDensity ? Patch.Size(grid) : 0];
    private int _looks;

    /// <summary>On the rim in position, at the low and the high end of each axis in turn.</summary>
    public double[] Position { get; } = new double[2 * grid.Length];

    /// <summary>On the rim in wave number, likewise.</summary>
    public double[] Momentum { get; } = new double[2 * grid.Length];

    /// <summary>The error from what left the box or met a potential that is not finite.</summary>
    public double Wrapped => WrapFactor * Position.Aggregate(Undefined, double.Hypot);

    /// <summary>The error from wave numbers beyond the band.</summary>
    public double Unresolved => TailFactor * Momentum.Aggregate(double.Hypot);

    /// <summary>On the points where the potential is not finite.</summary>
    public double Undefined { get; private set; }

    public static int RimOf(int points) => (points + Rims - 1) / Rims;

    /// <summary>
    /// The step in whose drifts no wave on the grid can jump the rim unseen. A grid that follows has the carrier's speed.
    /// </summary>
    public static double LongestStep(Band[] axes, SplittingScheme scheme, bool follows) => axes.Min(axis =>
        axis.IsClosed ? double.PositiveInfinity
            : 2 * RimOf(axis.Points) * axis.Spacing / ((follows ? 0 : Math.Abs(axis.Carrier)) + (Math.PI / axis.Spacing)))
        / scheme.Drifts.Max(Math.Abs);

    /// <summary>The probability at a point, averaged over all looks.</summary>
    public double MeanProbability(int point) => _probabilities[point] / _looks;

    [MethodImpl(Lanes.Hot)]
    public void SeePoints(Block values)
    {
        for (int j = 0, period = Patch.Size(grid); j < grid.Length; period /= grid[j++].Points)
        {
            Block slabs = values.Reshape(values.Rows / period, period);
            int rim = mirror.IsClosed(j) || grid[j].IsClosed ? 0 : period / grid[j].Points * RimOf(grid[j].Points);
            See(Position, j, Weight(slabs.Slice(0, slabs.Rows, 0, rim)), Weight(slabs.Slice(0, slabs.Rows, period - rim, rim)));
        }

        var (re, im, lost) = (values.Re, values.Im, 0.0);
        for (int layer = 0; layer < values.Rows; layer += Patch.Size(grid))
        {
            foreach (int i in undefined)
            {
                lost += (re[layer + i] * re[layer + i]) + (im[layer + i] * im[layer + i]);
            }

            for (int i = 0; i < _probabilities.Length; i++)
            {
                _probabilities[i] += _cell * ((re[layer + i] * re[layer + i]) + (im[layer + i] * im[layer + i]));
            }
        }

        (Undefined, _looks) = (Math.Max(Undefined, Math.Sqrt(_cell * lost)), _looks + 1);
    }

    /// <summary>Takes Σ|ψ|² of the parts on the two rims of an axis.</summary>
    public void SeeWaveNumbers(int axis, (double Low, double High) rims) => See(Momentum, axis, rims.Low, rims.High);

    // Rows this short are not worth a vector loop each.
    [MethodImpl(Lanes.Hot)]
    private static double Weight(Block part)
    {
        const int Short = 16;
        double sum = 0;
        for (int row = 0; row < part.Rows && part.Columns < Short; row++)
        {
            for (int i = part.Offset + (row * part.Stride), end = i + part.Columns; i < end; i++)
            {
                sum += (part.Re[i] * part.Re[i]) + (part.Im[i] * part.Im[i]);
            }
        }

        return part.Columns < Short ? sum : Blas.SquaredNorm(part);
    }

    private void See(double[] norms, int axis, double low, double high) => (norms[2 * axis], norms[(2 * axis) + 1]) =
        (Math.Max(norms[2 * axis], Math.Sqrt(_cell * low)), Math.Max(norms[(2 * axis) + 1], Math.Sqrt(_cell * high)));
}
