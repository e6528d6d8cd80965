using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>The largest norms seen on the rim of a periodic grid: the outer sixteenth at each end of each axis.</summary>
internal sealed class EdgeWatch(FourierGrid grid, bool averagesDensity = false)
{
    /// <summary>An axis is this many times as long as the rim at one of its ends.</summary>
    public const int Rims = 16;

    // A wave that crosses the rim errs by √2 times its norm, of which the rim holds an eighth once the wave has spread over the
    // box, and less if it moves fastest there. The rest of the factor allows for the same on earlier, smaller grids.
    private const double WrapFactor = 10;

    // The tail beyond the band, and what aliasing puts in its place, are each at most what the rim holds. The staggered run
    // shows what builds up beyond that.
    private const double TailFactor = 2;

    private readonly double[] _probabilities = new double[averagesDensity ? grid.Size : 0];
    private int _looks;

    /// <summary>On the rim in position, at the low and the high end of each axis in turn.</summary>
    public double[] Position { get; } = new double[2 * grid.Axes.Length];

    /// <summary>On the rim in wave number, likewise.</summary>
    public double[] Momentum { get; } = new double[2 * grid.Axes.Length];

    /// <summary>The error from what left the box or met a potential that is not finite.</summary>
    public double Wrapped => WrapFactor * Position.Aggregate(Undefined, double.Hypot);

    /// <summary>The error from wave numbers beyond the band.</summary>
    public double Unresolved => TailFactor * Momentum.Aggregate(double.Hypot);

    /// <summary>On the points where the potential is not finite.</summary>
    public double Undefined { get; private set; }

    /// <summary>|ψ|² averaged over all looks, if that was asked for.</summary>
    public IDensity MeanDensity => grid.Density(point => _probabilities[point] / _looks);

    [MethodImpl(Lanes.Inline)]
    public static double Density(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    [MethodImpl(Lanes.Hot)]
    public static double Weight(ReadOnlySpan<Complex> values)
    {
        double sum = 0;
        foreach (Complex value in values)
        {
            sum += Density(value);
        }

        return sum;
    }

    /// <summary>The step in whose drifts no wave on the grid can jump the rim unseen.</summary>
    public static double LongestStep(Band[] axes, SplittingScheme scheme) =>
        axes.Min(axis => 2 * axis.Points * axis.Spacing / Rims / (Math.Abs(axis.Carrier) + (Math.PI / axis.Spacing)))
        / scheme.Drifts.Max(Math.Abs);

    [MethodImpl(Lanes.Hot)]
    public void SeePoints(Complex[] values)
    {
        double cell = Patch.CellOf(grid.Axes), undefined = 0;
        See(values, cell, Position, 0, Rims - 1);
        foreach (int i in grid.Undefined)
        {
            undefined += Density(values[i]);
        }

        for (int i = 0; i < _probabilities.Length; i++)
        {
            _probabilities[i] += cell * Density(values[i]);
        }

        (Undefined, _looks) = (Math.Max(Undefined, Math.Sqrt(cell * undefined)), _looks + 1);
    }

    public void SeeSpectrum(Complex[] spectrum) =>
        See(spectrum, Patch.CellOf(grid.Axes) / spectrum.Length, Momentum, Rims / 2, (Rims / 2) - 1);

    // low and high say which sixteenths of an axis, as it is stored, are its rims.
    [MethodImpl(Lanes.Hot)]
    private void See(Complex[] values, double cell, double[] norms, int low, int high)
    {
        for (int j = 0, period = values.Length; j < grid.Axes.Length; period /= grid.Axes[j++].Points)
        {
            int rim = period / Rims;
            double below = 0, above = 0;
            for (int start = 0; start < values.Length; start += period)
            {
                below += Weight(values.AsSpan(start + (low * rim), rim));
                above += Weight(values.AsSpan(start + (high * rim), rim));
            }

            norms[2 * j] = Math.Max(norms[2 * j], Math.Sqrt(cell * below));
            norms[(2 * j) + 1] = Math.Max(norms[(2 * j) + 1], Math.Sqrt(cell * above));
        }
    }
}
