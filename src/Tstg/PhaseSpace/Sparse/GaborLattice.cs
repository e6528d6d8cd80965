using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// A lattice of Gaussians in up to three coordinates, for ε = 1. Unless it has bounds it fills phase space. A centred one is a
/// cubic lattice together with its copy half a cell away in all directions, each at half weight. Their leading aliases cancel, so
/// each needs about half the redundancy in each coordinate.
/// </summary>
internal sealed class GaborLattice(LatticeAxis[] axes, bool isCentred = false)
{
    // The aliases of a centred lattice are many, and differ in position or in momentum, so that few can be alike. On a plane
    // wave, where most are, they come to twice the root of the sum of their squares.
    private const double OverSquares = 2.5;

    /// <summary>Those of the first coset.</summary>
    public LatticeAxis[] Axes => axes;

    /// <summary>The cubic lattices of which it consists.</summary>
    public LatticeAxis[][] Cosets { get; } = isCentred ? [axes, Array.ConvertAll(axes, axis => axis.Staggered)] : [axes];

    public int Dimension => axes.Length;

    public double Weight { get; } = axes.Aggregate(isCentred ? 0.5 : 1, (weight, axis) => weight * axis.Weight);

    /// <summary>
    /// For an unbounded cubic lattice, a bound on ‖SA − 1‖ from Janssen's representation of the frame operator. For a centred
    /// one, an estimate from the terms of that which are left: those that are displaced in two directions at once.
    /// </summary>
    public double Aliasing { get; } = isCentred
        ? CentredAliases(axes.Length) * axes[0].PositionAliasing * axes[0].MomentumAliasing / 4
        : axes.SelectMany(axis => new[] { axis.PositionAliasing, axis.MomentumAliasing })
            .Aggregate((sum, term) => sum + term + (sum * term));

    /// <summary>
    /// For a balanced cubic lattice, the one with the fewest Gaussians that aliases no more. Otherwise this one.
    /// </summary>
    public GaborLattice Sparsest => field ??= isCentred || IsBounded || Dimension == 1 ? this : new(
        [.. axes.Select(axis => LatticeAxis.Balanced(axis.Width, Math.Log(CentredAliases(Dimension) / Aliasing) / Math.PI))],
        isCentred: true);

    public bool IsBounded { get; } =
        axes.Any(axis => axis.Position.Bounds != Interval.Everything || axis.Momentum.Bounds != Interval.Everything);

    /// <summary>The Gaussian at the origin of phase space.</summary>
    public GaussianPacket Shape { get; } = new(
        new double[axes.Length],
        new double[axes.Length],
        SmallMatrix.Create(axes.Length, (i, j) => new Complex(0, i == j ? axes[i].Width : 0)),
        1);

    public static GaborLattice Balanced(IEnumerable<double> widths, double redundancy) =>
        new([.. widths.Select(width => LatticeAxis.Balanced(width, redundancy))]);

    /// <summary>The redundancy per coordinate at which a balanced lattice aliases this little.</summary>
    public static double RedundancyFor(double aliasing, int dimension) => 2 / Math.PI * Math.Log(4 * dimension / aliasing);

    /// <summary>
    /// The same function on grids that also resolve its product with any of the Gaussians, down to exp(−depth).
    /// </summary>
    public Patch[] Oversample(IReadOnlyList<Patch> patches, double depth) => [.. patches.Select(patch =>
        patch.Project([.. patch.Axes.Select(
            (band, j) => Band.Covering(band.Position, band.Momentum.Widen(axes[j].MomentumRadius(depth))))]))];

    /// <summary>The aliasing of a centred lattice over that of one of its 4d(2d − 1) nearest aliases, exp(−πρ).</summary>
    private static double CentredAliases(int d) => OverSquares * Math.Sqrt(4 * d * ((2 * d) - 1));
}
