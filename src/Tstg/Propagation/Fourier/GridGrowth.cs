using System.Numerics;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Fourier;

/// <summary>Doubles one axis of a periodic grid by padding with zeros, mostly on the side towards which the state leans.</summary>
internal static class GridGrowth
{
    /// <summary>Twice the length at the same spacing.</summary>
    public static (Band[] Axes, Complex[] Values) Widen(Band[] axes, Complex[] values, int axis)
    {
        Band old = axes[axis];
        int n = old.Points, below = Below(n, EdgeWatch.Layers(values, axes, axis, 0, n / 4), EdgeWatch.Layers(values, axes, axis, n * 3 / 4, n / 4));
        Complex rebase = Complex.FromPolarCoordinates(1, -old.Carrier * below * old.Spacing);
        return Spread(axes, values, axis, old with { Origin = old[-below], Points = 2 * n }, i => i + below, rebase);
    }

    /// <summary>Twice the wave numbers over the same length.</summary>
    public static (Band[] Axes, Complex[] Values) Refine(Band[] axes, Complex[] values, int axis, Workers workers)
    {
        Band old = axes[axis];
        Complex[] spectrum = [.. values];
        Transform(axes, workers).Forward(spectrum);
        int n = old.Points;
        int shift = (n / 2) - Below(n, EdgeWatch.Layers(spectrum, axes, axis, n / 2, n / 4), EdgeWatch.Layers(spectrum, axes, axis, n / 4, n / 4));
        var band = new Band(old.Origin, old.Spacing / 2, 2 * n, old.Carrier + (shift * old.Momentum.Length / n));
        var refined = Spread(axes, spectrum, axis, band, i => (Fft.Frequency(i, n) - shift + (2 * n)) % (2 * n), 2);
        Transform(refined.Axes, workers).Inverse(refined.Values);
        return refined;
    }

    private static Fft Transform(Band[] axes, Workers workers) => new([.. axes.Select(axis => axis.Points)], workers);

    /// <summary>How many of n new layers go below the old ones, given the weights of the lowest and the highest quarter.</summary>
    private static int Below(int n, double low, double high)
    {
        const double Lopsided = 1e4;
        return high > Lopsided * low ? n / 8 : low > Lopsided * high ? n - (n / 8) : n / 2;
    }

    private static (Band[] Axes, Complex[] Values) Spread(
        Band[] axes, Complex[] values, int axis, Band doubled, Func<int, int> place, Complex factor)
    {
        int n = axes[axis].Points, stride = Patch.Size(axes.AsSpan(axis + 1));
        var spread = new Complex[2 * values.Length];
        for (int layer = 0; layer < values.Length / stride; layer++)
        {
            int target = ((layer / n * 2 * n) + place(layer % n)) * stride;
            for (int i = 0; i < stride; i++)
            {
                spread[target + i] = factor * values[(layer * stride) + i];
            }
        }

        return ([.. axes[..axis], doubled, .. axes[(axis + 1)..]], spread);
    }
}
