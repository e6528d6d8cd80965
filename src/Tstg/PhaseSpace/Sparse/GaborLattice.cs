using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>A lattice of Gaussians in up to three coordinates, for ε = 1. Unless it has bounds it fills phase space.</summary>
internal sealed class GaborLattice(LatticeAxis[] axes)
{
    public LatticeAxis[] Axes => axes;

    public int Dimension => axes.Length;

    public double Weight { get; } = axes.Aggregate(1.0, (weight, axis) => weight * axis.Weight);

    /// <summary>A bound on ‖SA − 1‖ for the unbounded lattice, from Janssen's representation of the frame operator.</summary>
    public double Aliasing { get; } = axes
        .SelectMany(axis => new[] { axis.PositionAliasing, axis.MomentumAliasing })
        .Aggregate((sum, term) => sum + term + (sum * term));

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
}
