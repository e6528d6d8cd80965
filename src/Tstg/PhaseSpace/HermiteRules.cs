using System.Numerics;
using Tstg.Gaussians;
using Tstg.Numerics;
using static MathNet.Numerics.SpecialFunctions;

namespace Tstg.PhaseSpace;

/// <summary>
/// Rules fitted to one packet. |⟨g_z|packet⟩| is a Gaussian in z whose covariance LLᵀ is twice the sum of the two Wigner
/// covariances, so z = z₀ + Ly makes it the standard normal weight in y.
/// </summary>
internal static class HermiteRules
{
    // Beyond this the outermost weights underflow.
    private const int MostPoints = 255;

    private static readonly EqualityComparer<double[]> SamePoint =
        EqualityComparer<double[]>.Create((a, b) => a!.SequenceEqual(b!), y => y.Aggregate(0, HashCode.Combine));

    public static IEnumerable<(double[] Point, double Volume)> InMomentum(Lattice lattice, GaussianPacket packet)
    {
        Quadrature[] positions = [.. RiemannSums.Sides(lattice, lattice.PositionRange, lattice.PositionPoints, 0.5)];
        int d = positions.Length;
        if (lattice.MomentumRange is not null || lattice.MomentumPoints?.Count != d
            || lattice.MomentumPoints.Any(n => n is < 1 or > MostPoints))
        {
            throw new ArgumentException(
                $"This rule takes no momentum range, and 1 to {MostPoints} momentum points for each coordinate.");
        }

        Complex[,] root = Root(lattice.ImC!, packet);
        return RiemannSums.Product([.. positions, .. lattice.MomentumPoints.Select(Unweighted)]).Select(node =>
        {
            // L is triangular, so the position fixes the first half of y, and a chirp moves the momenta with it.
            double[] y = node.Point;
            for (int i = 0; i < d; i++)
            {
                y[i] = (y[i] - packet.Position[i] - Enumerable.Range(0, i).Sum(j => root[i, j].Real * y[j])) / root[i, i].Real;
            }

            return (Point(packet, root, y), node.Volume * Determinant(root, d));
        });
    }

    /// <summary>
    /// Σ (−1)^(level − |l|) binom(2d − 1, level − |l|) ⊗ⱼ Q(2lⱼ + 1), over the multi-indices l with |l| ≤ level.
    /// </summary>
    public static IEnumerable<(double[] Point, double Volume)> Sparse(IReadOnlyList<double> imC, int level, GaussianPacket packet)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(level);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(level, MostPoints / 2);
        Complex[,] root = Root(imC, packet);
        int directions = 2 * packet.Dimension;
        Quadrature[] rules = [.. Enumerable.Range(0, level + 1).Select(l => Unweighted((2 * l) + 1))];
        return Levels(directions, level)
            .Select(l => (Rules: l.Select(each => rules[each]), Gap: level - l.Sum()))
            .Where(term => term.Gap < directions)
            .SelectMany(term => RiemannSums.Product(term.Rules).Select(node =>
                (node.Point, Volume: node.Volume * (term.Gap % 2 == 0 ? 1 : -1) * Binomial(directions - 1, term.Gap))))
            .GroupBy(node => node.Point, SamePoint)
            .Select(same => (Point(packet, root, same.Key), same.Sum(node => node.Volume) * Determinant(root, 0)));
    }

    private static IEnumerable<int[]> Levels(int directions, int most) => directions == 0
        ? [[]]
        : Enumerable.Range(0, most + 1).SelectMany(l => Levels(directions - 1, most - l).Select(rest => (int[])[l, .. rest]));

    /// <summary>Gauss–Hermite for ∫ f(y) dy, where f already holds the weight.</summary>
    private static Quadrature Unweighted(int points)
    {
        Quadrature rule = Quadrature.Hermite(points);
        return new(rule.Nodes, [.. rule.Weights.Zip(rule.Nodes, (w, y) => w * Math.Sqrt(Math.Tau) * Math.Exp(y * y / 2))]);
    }

    private static double[] Point(GaussianPacket packet, Complex[,] root, double[] y) =>
        [.. packet.Position.Concat(packet.Momentum).Select(
            (z, i) => z + Enumerable.Range(0, i + 1).Sum(j => root[i, j].Real * y[j]))];

    private static double Determinant(Complex[,] root, int first) =>
        Enumerable.Range(first, root.GetLength(0) - first).Aggregate(1.0, (product, i) => product * root[i, i].Real);

    private static Complex[,] Root(IReadOnlyList<double> imC, GaussianPacket packet)
    {
        if (imC.Count != packet.Dimension)
        {
            throw new ArgumentException($"Im C has {imC.Count} entries and the packet {packet.Dimension} coordinates.");
        }

        Complex[,] window = Covariance(PhaseSpaceRule.WindowOf(imC, packet.Epsilon)), own = Covariance(packet);
        return SmallMatrix.Cholesky(SmallMatrix.Create(2 * packet.Dimension, (i, j) => 2 * (window[i, j] + own[i, j])));
    }

    /// <summary>(ε/2) Re [Id; C] (Im C)⁻¹ [Id; C]*.</summary>
    private static Complex[,] Covariance(GaussianPacket packet)
    {
        int d = packet.Dimension;
        Complex[,] width = packet.Width, spread = SmallMatrix.Invert(SmallMatrix.ImaginaryPart(width)).Inverse;
        Complex Stacked(int i, int k) => i >= d ? width[i - d, k] : i == k ? 1 : 0;
        return SmallMatrix.Create(2 * d, (i, j) => (Complex)(packet.Epsilon / 2 * Enumerable.Range(0, d * d)
            .Sum(n => (Stacked(i, n / d) * spread[n / d, n % d] * Complex.Conjugate(Stacked(j, n % d))).Real)));
    }
}
