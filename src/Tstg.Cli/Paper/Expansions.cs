using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;

namespace Tstg.Cli.Paper;

/// <summary>How well quadrature rules expand one packet.</summary>
internal static class Expansions
{
    private static readonly double[] Epsilons = [1, 0.1];
    private static readonly double[] Widths = [1, 4];
    private static readonly (int Q, int PiP)[] Boxes = [(6, 4), (8, 8), (12, 12)];
    private static readonly int[] Points = [16, 24, 32, 48, 64, 96, 128, 192, 256];

    // The sides of a box that are tried, over the one that balances aliasing against truncation on a full lattice.
    private static readonly double[] Stretches = [0.9, 1, 1.15];

    /// <summary>The paper's figure 1. Its text does not give the boxes and widths.</summary>
    public static Panel[] InitialState(Laboratory lab) =>
    [
        .. from epsilon in Epsilons
           from imC in Widths
           select new Panel($"ε = {epsilon}, C = {imC}i", "points per side", "largest error", [.. OnEachBox(lab, imC, epsilon)]),
    ];

    /// <summary>Basis size against error for a packet with C₀ = C = i·Id, each rule on the best of a few boxes.</summary>
    public static Panel[] Rules(Laboratory lab) =>
    [
        Compare(lab, "One coordinate", 1, [4, 8, 12, 16, 22, 28, 34], [2, 4, 6, 8, 10, 12, 14]),
        Compare(lab, "Two coordinates", 2, [4, 6, 8, 10, 12], [2, 3, 4, 5, 6, 7]),
    ];

    private static IEnumerable<Curve> OnEachBox(Laboratory lab, double imC, double epsilon) =>
        Boxes.Select((box, colour) => new Curve(
            $"±{box.Q} × ±{box.PiP}π",
            [.. Points.Select(k => ((double)k, LargestError(lab, Setups.Box(imC, box.Q, box.PiP * Math.PI, k, k), epsilon)))],
            colour,
            Stroke.Marked));

    private static double LargestError(Laboratory lab, Lattice lattice, double epsilon)
    {
        lab.ThrowIfCancelled();
        GaussianPacket packet = Setups.InLeftWell(epsilon);
        PhaseSpaceRule rule = PhaseSpaceRule.Midpoint(lattice, epsilon);
        Axis axis = new(lattice.PositionRange![0].Min, lattice.PositionRange[0].Max, 256);
        Complex[] rebuilt = new SynthesisOperator(rule).Sample(new AnalysisOperator(rule).Apply(packet), axis);
        return rebuilt.Zip(Laboratory.Sample(packet, axis), (a, b) => (a - b).Magnitude).Max();
    }

    private static Panel Compare(Laboratory lab, string title, int d, int[] sides, int[] levels)
    {
        T[] Each<T>(T value) => [.. Enumerable.Repeat(value, d)];
        double[] imC = Each(1.0);
        GaussianPacket packet = new(Each(0.0), Each(0.0));
        (double, double) Best(IEnumerable<PhaseSpaceRule> rules)
        {
            lab.ThrowIfCancelled();
            return rules.Select(rule => ((double)rule.Count, Error: rule.ReconstructionError(packet)))
                .MinBy(point => point.Error);
        }

        // With n points on ±b, aliasing is about exp(−π²n²/4b²) and truncation exp(−b²/3).
        Lattice Square(int n, double stretch)
        {
            double b = stretch * Math.Sqrt(Math.Sqrt(3) * Math.PI * n / 2);
            Interval[] box = Each(new Interval(-b, b));
            int[] cells = Each(n);
            return new() { ImC = imC, PositionRange = box, MomentumRange = box, PositionPoints = cells, MomentumPoints = cells };
        }

        (double, double)[] OnBoxes(Func<int, double, PhaseSpaceRule> make) =>
            [.. sides.Select(n => Best(Stretches.Select(stretch => make(n, stretch))))];
        (string Name, (double, double)[] Points)[] rules =
        [
            ("rectangle", OnBoxes((n, s) => PhaseSpaceRule.Rectangle(Square(n, s), 1))),
            ("midpoint", OnBoxes((n, s) => PhaseSpaceRule.Midpoint(Square(n, s), 1))),
            ("midpoint, simplex", OnBoxes((n, s) => PhaseSpaceRule.Midpoint(Square(n * (d + 2) / 2, s), 1, IndexSet.Simplex))),
            ("Gauss–Hermite", OnBoxes((n, s) => PhaseSpaceRule.GaussHermite(Square(n, s) with { MomentumRange = null }, packet))),
            ("Smolyak", [.. levels.Select(level => Best([PhaseSpaceRule.Smolyak(imC, level, packet)]))]),
        ];
        Curve[] curves = [.. rules.Select((rule, colour) => new Curve(rule.Name, rule.Points, colour, Stroke.Marked))];
        return new(title, "Gaussians", "L² error", curves);
    }
}
