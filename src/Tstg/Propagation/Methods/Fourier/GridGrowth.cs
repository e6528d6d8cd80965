using System.Numerics;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// Lengthens one axis of a periodic grid by padding with zeros, mostly on the side whose rim the state has reached.
/// </summary>
internal static class GridGrowth
{
    /// <summary>By how much an axis grows. The more axes there are, the more of them may have to.</summary>
    public static double Factor(int dimension) => 1 + (0.75 / dimension);

    /// <summary>Longer at the same spacing, given the norms on the rims in position.</summary>
    public static FourierState Widen(RunContext run, FourierState state, int axis, double[] rims)
    {
        Band[] axes = state.Grid.Axes;
        Band old = axes[axis];
        var (points, below) = Padding(run, axis, old.Points, rims);
        Complex rebase = Complex.FromPolarCoordinates(1, -old.Carrier * below * old.Spacing);
        return state.On(
            new(run, [.. axes[..axis], old with { Origin = old[-below], Points = points }, .. axes[(axis + 1)..]]),
            values => Spread(axes, values, axis, points, i => (i + below, rebase)));
    }

    /// <summary>More wave numbers over the same length, given the norms on the rims in wave number.</summary>
    public static FourierState Refine(RunContext run, FourierState state, int axis, double[] rims)
    {
        Band[] axes = state.Grid.Axes;
        Band old = axes[axis];
        var (points, below) = Padding(run, axis, old.Points, rims);
        int shift = ((points - old.Points) / 2) - below;
        double spacing = old.Spacing * old.Points / points, unit = old.Momentum.Length / old.Points;
        double moved = (spacing - old.Spacing) / 2;
        Band finer = new(old.Origin + moved, spacing, points, old.Carrier + (shift * unit)) { IsClosed = old.IsClosed };
        var grid = new FourierGrid(run, [.. axes[..axis], finer, .. axes[(axis + 1)..]]);
        int[] frequencies = state.Grid.Fft.Frequencies(axis);
        Dictionary<int, int> places = grid.Fft.Frequencies(axis).Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        return state.On(grid, values =>
        {
            Block spectrum = values.Copy();
            state.Grid.Fft.Forward(spectrum, run.Workers);
            Block refined = Spread(axes, spectrum, axis, points, i => (
                places[frequencies[i] - shift],
                Complex.FromPolarCoordinates(1.0 / state.Grid.Size, (old.Carrier + (unit * frequencies[i])) * moved)));
            grid.Fft.Inverse(refined, run.Workers);
            return refined;
        });
    }

    /// <summary>
    /// The new number of points, and how many of them go below the old ones. The rims grow too, so both sides need some.
    /// </summary>
    private static (int Points, int Below) Padding(RunContext run, int axis, int old, double[] rims)
    {
        int points = Fft.Length(Factor(run.Problem.Dimension) * old), added = points - old, few = EdgeWatch.RimOf(2 * added);
        double low = rims[2 * axis], high = rims[(2 * axis) + 1];
        int below = high > 2 * low ? few : low > 2 * high ? added - few : added / 2;
        return (points, run.Hamiltonian.Mirror.HasWall(axis) ? added / 2 : below);
    }

    private static Block Spread(Band[] axes, Block values, int axis, int points, Func<int, (int Place, Complex Factor)> move)
    {
        int n = axes[axis].Points, stride = Patch.Size(axes.AsSpan(axis + 1));
        var (spread, moves) = (new Block(checked(values.Rows / n * points), 1), Enumerable.Range(0, n).Select(move).ToArray());
        for (int layer = 0; layer < values.Rows / stride; layer++)
        {
            var (place, factor) = moves[layer % n];
            for (int i = 0, target = ((layer / n * points) + place) * stride; i < stride; i++)
            {
                spread[target + i, 0] = factor * values[(layer * stride) + i, 0];
            }
        }

        return spread;
    }
}
