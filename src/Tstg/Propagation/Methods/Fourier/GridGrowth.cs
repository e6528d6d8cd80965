using System.Numerics;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// Doubles one axis of a periodic grid by padding with zeros, mostly on the side whose rim the state has reached.
/// </summary>
internal static class GridGrowth
{
    /// <summary>Twice the length at the same spacing, given the norms on the rims in position.</summary>
    public static FourierState Widen(RunContext run, FourierState state, int axis, double[] rims)
    {
        Band[] axes = state.Grid.Axes;
        Band old = axes[axis];
        int below = Below(old.Points, rims[2 * axis], rims[(2 * axis) + 1]);
        Complex rebase = Complex.FromPolarCoordinates(1, -old.Carrier * below * old.Spacing);
        return state.On(
            new(run, [.. axes[..axis], old with { Origin = old[-below], Points = 2 * old.Points }, .. axes[(axis + 1)..]]),
            values => Spread(axes, values, axis, i => i + below, rebase));
    }

    /// <summary>Twice the wave numbers over the same length, given the norms on the rims in wave number.</summary>
    public static FourierState Refine(RunContext run, FourierState state, int axis, double[] rims)
    {
        Band[] axes = state.Grid.Axes;
        Band old = axes[axis];
        int n = old.Points, shift = (n / 2) - Below(n, rims[2 * axis], rims[(2 * axis) + 1]);
        var finer = new Band(old.Origin, old.Spacing / 2, 2 * n, old.Carrier + (shift * old.Momentum.Length / n));
        var grid = new FourierGrid(run, [.. axes[..axis], finer, .. axes[(axis + 1)..]]);
        return state.On(grid, values =>
        {
            Complex[] refined =
                Spread(axes, state.Grid.Spectrum(values), axis, i => (Fft.Frequency(i, n) - shift + (2 * n)) % (2 * n), 2);
            grid.Fft.Inverse(refined);
            return refined;
        });
    }

    /// <summary>How many of n new layers go below the old ones. The rims double too, so both sides need some.</summary>
    private static int Below(int n, double low, double high) => high > 2 * low ? n / 8 : low > 2 * high ? n - (n / 8) : n / 2;

    private static Complex[] Spread(Band[] axes, Complex[] values, int axis, Func<int, int> place, Complex factor)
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

        return spread;
    }
}
