using Tstg.Grids;
using Tstg.Numerics;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>A box of positions that is integrated in one go, with the momenta of all surfaces there.</summary>
/// <param name="Box">The box.</param>
/// <param name="Joints">The ends of the elements in it.</param>
internal sealed record Cell(PhaseBox Box, double[] Joints)
{
    // A box is not halved below this many Planck cells along each axis, nor unless that leaves at most this share of them.
    private const double Smallest = 48;
    private const double Worthwhile = 0.5;
    private const int MostHalvings = 10;

    // |ψ|² has wave numbers up to twice those of ψ, and √2 times as far for a Gaussian.
    private const double Squaring = 1.4;

    public int Dimension => Box.Position.Count;

    /// <summary>Disjoint cells that hold the states but for about this norm.</summary>
    public static Cell[] Covering(IReadOnlyList<State> states, double loss)
    {
        double[] joints = [.. states.SelectMany(state => state.Joints).Distinct().Order()];
        return [.. Divide([.. states.SelectMany(state => state.Cover(loss))], MostHalvings)
            .Select(box => new Cell(box, Array.FindAll(joints, x => x > box.Position[0].Min && x < box.Position[0].Max)))];
    }

    /// <summary>The edges of Chebyshev panels that hold the state, less its carrier, with this error.</summary>
    public double[] Edges(int axis, double error)
    {
        const int MostPanels = 1 << 18;
        Interval range = Box.Position[axis];
        long panels = Steps.Count(Squaring * range.Length * Box.Momentum[axis].Length / 2, ChebyshevPanel.Radians(error));
        double[] even = new Axis(range.Min, range.Max, 1 + (int)Math.Min(panels, MostPanels)).Nodes();
        return [.. even[..^1].Union(Joints).Order(), range.Max];
    }

    private static PhaseBox[] Divide(PhaseBox[] pieces, int halvings)
    {
        pieces = Array.FindAll(pieces, piece => piece.Position.All(side => side.Length > 0));
        if (pieces.Length < 2)
        {
            return pieces;
        }

        PhaseBox hull = pieces.Aggregate((a, b) => a.Union(b));
        var (axis, cells) =
            hull.Position.Zip(hull.Momentum, (q, p) => q.Length * p.Length / Math.Tau).Index().MaxBy(at => at.Item);
        if (halvings == 0 || cells < Smallest)
        {
            return [hull];
        }

        Interval whole = hull.Position[axis];
        PhaseBox[] parts = [.. Within(whole with { Max = whole.Centre }), .. Within(whole with { Min = whole.Centre })];
        return parts.Sum(part => part.Cells) < Worthwhile * hull.Cells ? parts : [hull];

        PhaseBox[] Within(Interval half) => Divide(
            Array.ConvertAll(pieces, piece =>
                piece with { Position = [.. piece.Position.Select((side, j) => j == axis ? side.Intersect(half) : side)] }),
            halvings - 1);
    }
}
