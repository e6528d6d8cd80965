using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Exits;

/// <summary>What a filter has taken from a run.</summary>
/// <param name="Part">That part, as a sum of patches.</param>
/// <param name="Probability">What the squared norm has lost.</param>
/// <param name="Error">The error that this adds, beyond that of the filter's own tails.</param>
internal sealed record Shedding(IReadOnlyList<Patch> Part, double Probability, double Error)
{
    /// <summary>
    /// Filters a result and its companions on one grid. The error of the part goes with it and is no longer seen in their
    /// distance, so what they disagree about is charged now.
    /// </summary>
    /// <returns>Null if more than the allowed norm would lie beyond the grid.</returns>
    public static (Block[] Runs, Shedding Shed)? From(ExitFilter filter, Band[] grid, Block[] runs, double allowed)
    {
        var (lost, surface) = (new double[runs.Length], filter.Outlet.Surface);
        var (part, beyond) = filter.Of(new Patch(grid, runs[0]).Layer(surface));
        if (!(beyond <= allowed))
        {
            return null;
        }

        Block[] kept = Array.ConvertAll(runs, run => run.Copy());
        for (int n = 0; n < runs.Length; n++)
        {
            Patch layer = new Patch(grid, kept[n]).Layer(surface);
            Block own = n == 0 ? part : filter.Of(layer).Part;
            lost[n] = layer.Cell * ((2 * Blas.Dot(own, layer.Values).Real) - Blas.SquaredNorm(own));
            Blas.Add(-1, own, layer.Values);
        }

        return (kept, new([new(grid, part)], lost[0], beyond + lost.Sum(own => Math.Abs(own - lost[0]))));
    }
}
