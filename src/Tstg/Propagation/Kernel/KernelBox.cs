using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Kernel;

/// <summary>The rules by which a kernel's box is chosen and grown. Beyond a pinned lattice it needs only the Gaussians' tails.</summary>
internal static class KernelBox
{
    private const double TailDepth = 30;

    // A pinned lattice is first given this much room beyond its edges, in widths, where the state is likely to be faint.
    private const double FirstMargin = 5;

    // The zone, in widths, in which a face absorbs, and the least by which it moves out.
    private const double Zone = 4;
    private const double Growth = 0.3;

    /// <summary>The points are multiples of the spacing, so a box that grows in position keeps those that it has.</summary>
    public static Band[] Grid(PhaseBox box) => [.. box.Position.Select((range, j) =>
    {
        Band band = Band.Covering(range, box.Momentum[j], j == box.Position.Count - 1 ? Lanes.Widest : 1);
        return band with { Origin = Math.Round(band.Origin / band.Spacing) * band.Spacing };
    })];

    /// <summary>The points under one Gaussian along each axis.</summary>
    public static double[] Window(Band[] grid, Frame frame) =>
        [.. grid.Select((band, j) => Math.Min(band.Points, 2 * frame.Axes[j].Radius(TailDepth) / band.Spacing))];

    /// <summary>The memory that the kernels in a box need.</summary>
    public static double Bytes(PhaseBox box, Frame frame)
    {
        const int Matrices = 14;
        Band[] grid = Grid(box);
        double points = grid.Aggregate(1.0, (size, axis) => size * axis.Points), band = Math.Min(1, 4 * Window(grid, frame)[0] / grid[0].Points);
        return (16.0 * Matrices * points * points * band) + (3 * Flock.BytesPerGaussian(grid.Length) * points / frame.Weight);
    }

    /// <summary>A box for a state that is expected in this one, with the copies of it that a coarse lattice makes.</summary>
    public static PhaseBox Around(PhaseBox expected, Frame frame) => Limit(frame, new(
        [.. frame.Axes.Select((axis, j) => Side(expected.Position[j], axis.Position, Ghost(axis.MomentumAliasing, axis.Momentum), 1 / Math.Sqrt(axis.Width)))],
        [.. frame.Axes.Select((axis, j) => Side(
            expected.Momentum[j].Widen(KernelBuilder.Gap * Math.Sqrt(axis.Width)), axis.Momentum, Ghost(axis.PositionAliasing, axis.Position), Math.Sqrt(axis.Width)))]));

    public static PhaseBox Limit(Frame frame, PhaseBox box) => new(
        [.. frame.Axes.Select((axis, j) => Clamp(box.Position[j], axis.Position.Bounds.Widen(axis.Radius(TailDepth))))],
        [.. frame.Axes.Select((axis, j) => Clamp(box.Momentum[j], axis.Momentum.Bounds.Widen(axis.MomentumRadius(TailDepth))))]);

    /// <summary>The box with every face moved out at which the state's overlap with a Gaussian exceeds the level; null if none can.</summary>
    public static PhaseBox? Grow(PhaseBox box, Patch state, Frame frame, double level)
    {
        Frame probe = Frame.Balanced(frame.Axes.Select(axis => axis.Width), redundancy: 4);
        var coefficients = new Coefficients(probe);
        new SparseAnalysis(probe, Workers.Serial).Run([state], probe, level, coefficients);
        PhaseBox filled = coefficients.Extent(level);
        PhaseBox grown = Limit(frame, new(
            [.. frame.Axes.Select((axis, j) => Push(box.Position[j], filled.Position[j], Zone / Math.Sqrt(axis.Width)))],
            [.. frame.Axes.Select((axis, j) => Push(box.Momentum[j], filled.Momentum[j], Zone * Math.Sqrt(axis.Width)))]));
        return grown.Position.SequenceEqual(box.Position) && grown.Momentum.SequenceEqual(box.Momentum) ? null : grown;
    }

    /// <summary>A state that fills most of a pinned range is given all of it, which is cheaper than growing into it.</summary>
    private static Interval Side(Interval expected, Comb comb, double ghost, double unit) =>
        expected.Widen(ghost).Length > 0.6 * comb.Bounds.Length ? comb.Bounds.Widen(FirstMargin * unit) : expected.Widen(ghost);

    private static double Ghost(double aliasing, Comb comb) => aliasing > 1e-13 && comb.Bounds != Interval.Everything ? 2 * Math.PI / comb.Spacing : 0;

    /// <summary>A state that lies wholly beyond the limits still gets a box, so that its loss can be measured.</summary>
    private static Interval Clamp(Interval range, Interval limits) => range.Intersect(limits) is { Length: > 0 } inside ? inside : limits;

    private static Interval Push(Interval side, Interval filled, double zone)
    {
        double step = Math.Max(zone, Growth * side.Length);
        return new(filled.Min < side.Min + zone ? side.Min - step : side.Min, filled.Max > side.Max - zone ? side.Max + step : side.Max);
    }
}
