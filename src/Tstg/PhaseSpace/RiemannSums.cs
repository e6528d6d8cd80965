using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace;

/// <summary>Rules with one node in each of a box's equal cells.</summary>
internal static class RiemannSums
{
    /// <summary>The nodes that lie this share of a cell above the cells' lower corners.</summary>
    public static IEnumerable<(double[] Point, double Volume)> Nodes(Lattice lattice, double offset, IndexSet indices)
    {
        Quadrature[] sides =
        [
            .. Sides(lattice, lattice.PositionRange, lattice.PositionPoints, offset),
            .. Sides(lattice, lattice.MomentumRange, lattice.MomentumPoints, offset),
        ];
        Interval[] box = [.. lattice.PositionRange!, .. lattice.MomentumRange!];
        return Product(sides).Where(node => indices == IndexSet.Cube
            || node.Point.Zip(box, (z, side) => 2 * Math.Abs(z - side.Centre) / side.Length).Sum() <= 1 + 1e-12);
    }

    public static IEnumerable<Quadrature> Sides(
        Lattice lattice, IReadOnlyList<Interval>? ranges, IReadOnlyList<int>? points, double offset)
    {
        if (lattice.ImC is not { Count: var d } || ranges?.Count != d || points?.Count != d
            || !ranges.All(range => range.Length > 0) || points.Any(count => count < 1))
        {
            throw new ArgumentException(
                "For each coordinate the lattice needs Im C, ascending ranges and positive numbers of points.");
        }

        return ranges.Zip(points, (range, count) => new Quadrature(
            [.. Enumerable.Range(0, count).Select(i => range.Min + ((i + offset) * range.Length / count))],
            [.. Enumerable.Repeat(range.Length / count, count)]));
    }

    /// <summary>The tensor product of one-dimensional rules, in C order.</summary>
    public static IEnumerable<(double[] Point, double Volume)> Product(IEnumerable<Quadrature> rules) => rules.Aggregate(
        Enumerable.Repeat((Point: Array.Empty<double>(), Volume: 1.0), 1),
        (nodes, rule) => nodes.SelectMany(
            node => rule.Nodes.Select((x, i) => ((double[])[.. node.Point, x], node.Volume * rule.Weights[i]))));
}
