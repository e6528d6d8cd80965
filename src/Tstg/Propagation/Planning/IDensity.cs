using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Planning;

/// <summary>‖rψ‖ for detail r of the potential, which is an error per unit time, and the point that adds most to it.</summary>
internal readonly record struct Roughness(double Rate, int Worst);

/// <summary>|ψ|² as probabilities at points, under which the potential's detail is weighed.</summary>
internal interface IDensity
{
    /// <summary>‖rψ‖, with r the map's amplitude cut at the ceiling.</summary>
    Roughness Weigh(RoughnessMap map, double ceiling);

    double[] Point(int index);
}

/// <summary>The probabilities at the points of a grid.</summary>
/// <param name="grid">The grid.</param>
/// <param name="probability">
/// The probability at a point; together they are about one at most. Null for a state that may be anywhere.
/// </param>
/// <param name="measured">The amplitude of detail at a point up to which the method measures its effect itself.</param>
internal sealed class GridDensity(Band[] grid, Func<int, double>? probability, Func<int, double>? measured = null) : IDensity
{
    public double[] Point(int index) => Patch.Point(grid, index);

    [MethodImpl(Lanes.Hot)]
    public Roughness Weigh(RoughnessMap map, double ceiling)
    {
        if (probability is null || map.On(grid) <= map.Negligible)
        {
            return new(Math.Min(map.On(grid), ceiling), 0);
        }

        Span<double> x = stackalloc double[grid.Length];
        var (sum, largest, worst, size) = (0.0, 0.0, 0, Patch.Size(grid));
        for (int point = 0; point < size; point++)
        {
            Patch.Point(grid, point, x);
            double own = probability(point), r = Math.Min(map.At(x, own * size), ceiling), term = r * r * own;
            term = term * size > map.Negligible * map.Negligible && r <= measured?.Invoke(point) ? 0 : term;
            (sum, largest, worst) = term > largest ? (sum + term, term, point) : (sum + term, largest, worst);
        }

        return new(Math.Sqrt(sum), worst);
    }
}

/// <summary>The probabilities that live Gaussians carry, at their centres.</summary>
internal sealed class LatticeDensity(Coefficients live) : IDensity
{
    public double[] Point(int index) => [.. Enumerable.Range(0, live.Lattice.Dimension).Select(j => live.Position(index, j))];

    [MethodImpl(Lanes.Hot)]
    public Roughness Weigh(RoughnessMap map, double ceiling)
    {
        Span<double> x = stackalloc double[live.Lattice.Dimension];
        var (sum, largest, worst) = (0.0, 0.0, 0);
        for (int run = 0; run < live.Runs; run++)
        {
            for (int j = 0; j < x.Length; j++)
            {
                x[j] = live.Position(run, j);
            }

            double own = live.Mass(run), r = Math.Min(map.At(x, own * live.Runs), ceiling), term = r * r * own;
            (sum, largest, worst) = term > largest ? (sum + term, term, run) : (sum + term, largest, worst);
        }

        return new(Math.Sqrt(sum), worst);
    }
}
