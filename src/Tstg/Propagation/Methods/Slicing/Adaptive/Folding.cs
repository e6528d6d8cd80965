using MathNet.Numerics;
using Tstg.Grids;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>
/// With periodic coordinates the Gaussians carry a function on the open line whose images sum to ψ. Between strides it is brought
/// back to the period, in ways that leave that sum as it is. A short patch moves by whole periods. A longer one becomes
/// w·Σ images, where w is the period's indicator smoothed by a Gaussian of the lattice, so that the images of w sum to one.
/// </summary>
/// <param name="periods">The periods.</param>
/// <param name="lattice">The lattice.</param>
/// <param name="loss">The norm that may be cut from the tails of w.</param>
internal sealed class Folding(Interval?[] periods, GaborLattice lattice, double loss)
{
    // w is cut at four ends in phase space, on up to three axes.
    private const double Cuts = 12;

    // In widths.
    private readonly double _radius = Math.Sqrt(-2 * Math.Log(loss / Cuts));

    /// <summary>The most by which an error of the function that is in a box can grow in the sum of its images.</summary>
    public double Gain(PhaseBox box) => Math.Sqrt(Ring.Images(box.Position, periods));

    /// <summary>The same once the Gaussians under it have been summed, whose tails reach farther.</summary>
    public double ExpectedGain(PhaseBox box) =>
        Gain(box with { Position = [.. box.Position.Select((range, j) => range.Widen(_radius / Unit(j)))] });

    public Patch Fold(Patch patch)
    {
        Interval?[] covered = [.. patch.Axes.Select((axis, j) =>
            axis.IsClosed || axis.Position.Length > periods[j]?.Length ? periods[j] : null)];
        Band[] axes = [.. patch.Axes.Select((axis, j) => covered[j] is { } period
            ? Band.Covering(period.Widen(_radius / Unit(j)), axis.Momentum.Widen(_radius * Unit(j)))
            : axis)];
        if (Array.Exists(covered, period => period is not null))
        {
            patch = patch.Closed(covered).Project(axes);
            Taper(patch, covered);
        }

        return patch with { Axes = [.. axes.Select((axis, j) => periods[j] is { } period ? Moved(axis, period) : axis)] };
    }

    private static Band Moved(Band axis, Interval period) =>
        axis with { Origin = axis.Origin - (period.Length * Math.Round((axis.Position.Centre - period.Centre) / period.Length)) };

    private double Unit(int axis) => Math.Sqrt(lattice.Axes[axis].Width);

    private void Taper(Patch patch, Interval?[] covered)
    {
        var (re, im) = (patch.Values.Re, patch.Values.Im);
        for (int j = 0; j < covered.Length; j++)
        {
            if (covered[j] is not { } period)
            {
                continue;
            }

            double slope = Unit(j) / Math.Sqrt(2);
            double[] w = Array.ConvertAll(patch.Axes[j].Nodes(), x =>
                (SpecialFunctions.Erf(slope * (x - period.Min)) - SpecialFunctions.Erf(slope * (x - period.Max))) / 2);
            for (int i = 0, inner = Patch.Size(patch.Axes.AsSpan(j + 1)); i < patch.Values.Rows; i++)
            {
                (re[i], im[i]) = (w[i / inner % w.Length] * re[i], w[i / inner % w.Length] * im[i]);
            }
        }
    }
}
