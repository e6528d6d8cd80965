using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// The part of phase space whose Gaussians a kernel sums, and the grid for it. The grid reaches farther, so that whatever a slice
/// carries out of the box is still on it, and is measured there before it is lost.
/// </summary>
internal sealed class KernelBox
{
    // All in widths of the Gaussians: the grid's margins, the zone in which a face absorbs, and the room beyond a pinned lattice
    // in which its Gaussians fall to 1e-11.
    private const double PositionMargin = 3;
    public const double MomentumMargin = 1.5;
    private const double Zone = 3;
    private const double Room = 7;

    // A state that leaves in position tends to go on, and the cost is linear there; in momentum it is cubic.
    private const double PositionGrowth = 0.8;
    private const double MomentumGrowth = 0.15;

    // Errors are read at the ends of a stride, so the fastest Gaussians may move only this many widths in it.
    private const double WidthsPerStride = 8;

    private readonly GaborLattice _lattice;
    private readonly double _pinnedSlice;
    private readonly Interval?[]? _periods;

    /// <param name="box">The box, which is cut to what a pinned lattice can need.</param>
    /// <param name="lattice">The lattice.</param>
    /// <param name="pinnedSlice">
    /// The slice if it is pinned, and so may carry Gaussians beyond the usual margin; otherwise 0.
    /// </param>
    /// <param name="periods">The periods, which take the place of the box's positions.</param>
    public KernelBox(PhaseBox box, GaborLattice lattice, double pinnedSlice, Interval?[]? periods = null)
    {
        (_lattice, _pinnedSlice, _periods) = (lattice, pinnedSlice, periods);
        box = box with { Position = [.. box.Position.Select((range, j) => periods?[j] ?? range)] };
        Box = Map(box, lattice, (range, side) => range.Intersect(side.Limits) is { Length: > 0 } inside ? inside : side.Limits);

        Stride = LongestStride(Box, lattice);

        // The points are multiples of the spacing, so a box that grows in position keeps those that it has.
        Grid = [.. lattice.Axes.Select((axis, j) =>
        {
            double unit = Math.Sqrt(axis.Width), margin =
                Math.Max(PositionMargin / unit, pinnedSlice * Box.Momentum[j].Magnitude);
            Band band = Ring.Covering(
                periods?[j], Box.Position[j].Widen(margin), Box.Momentum[j].Widen(MomentumMargin * unit),
                j == lattice.Dimension - 1 ? Lanes.Widest : 1);
            return band.IsClosed ? band : band with { Origin = Math.Round(band.Origin / band.Spacing) * band.Spacing };
        })];
    }

    public PhaseBox Box { get; }

    public Band[] Grid { get; }

    /// <inheritdoc cref="LongestStride"/>
    public double Stride { get; }

    public double Points => Grid.Aggregate(1.0, (size, axis) => size * axis.Points);

    /// <summary>The points under one Gaussian along each axis.</summary>
    public double[] Window =>
        [.. Grid.Select((band, j) => Math.Min(band.Points, 2 * _lattice.Axes[j].Radius(28) / band.Spacing))];

    /// <summary>The memory that the kernels need.</summary>
    public double Bytes
    {
        get
        {
            const int Matrices = 14, BuiltAtOnce = 2;
            double band = Math.Min(1, 4 * Window[0] / Grid[0].Points), unrolled = Unrolled;
            return (16.0 * Matrices * Points * Points * (Grid[0].IsClosed ? 1 : band))
                + (unrolled > Points ? 16.0 * BuiltAtOnce * unrolled * unrolled * band : 0)
                + (3 * ThawedSum.BytesPerGaussian(Grid.Length) * Points / _lattice.Weight);
        }
    }

    /// <summary>The points on which the kernels are summed.</summary>
    private double Unrolled =>
        new Unrolling(Grid, Box, _lattice, _pinnedSlice).Grid.Aggregate(1.0, (size, axis) => size * axis.Points);

    /// <summary>
    /// For a state that is expected in a box. A coarse pinned lattice makes copies of the state, which need room too; and a state
    /// that fills most of a pinned range is given all of it, which is cheaper than growing into it.
    /// </summary>
    public static KernelBox Around(PhaseBox expected, GaborLattice lattice, double pinnedSlice, Interval?[] periods) => new(
        Map(expected, lattice, (range, side) =>
        {
            range = range.Widen(side.Copies);
            Interval bounds = side.Comb.Bounds, core = range.Widen(-Zone * side.Unit / 2);
            return range.Length < 0.6 * bounds.Length ? range
                : new(core.Min < bounds.Min ? side.Limits.Min : bounds.Min, core.Max > bounds.Max ? side.Limits.Max : bounds.Max);
        }),
        lattice,
        pinnedSlice,
        periods);

    /// <summary>The lattice for a given grid: all positions, and the momenta that leave it its margin.</summary>
    public static PhaseBox Within(Band grid, double width) =>
        new([grid.Position], [grid.Momentum.Widen(-MomentumMargin * Math.Sqrt(width))]);

    /// <summary>Summing eight matrices over the lattice, and squaring two of them up to a stride of this many slices.</summary>
    public double SecondsToBuild(double slices)
    {
        const double Matrices = 8, PerGaussian = 2e-7, PerPoint = 8e-10, PerProductEntry = 2.8e-10;
        double[] under = Window;
        double window = under.Aggregate((a, b) => a * b), band = Math.Min(Points, 1.5 * window);
        double sums =
            Matrices / _lattice.Weight * (PerGaussian + (window * (PerPoint + (under.Length * under[^1] * PerProductEntry))));
        sums *= Math.Sqrt(Unrolled / Points);
        return Points * (sums + (2 * (1 + Math.Log2(1 + slices)) * PerProductEntry * band * Math.Min(Points, 2 * band)));
    }

    /// <summary>Four products with the state, and the rest of a stride.</summary>
    public double SecondsPerStride()
    {
        const double Products = 4, PerEntry = 1.2e-9, PerPoint = 1e-7, Fixed = 2e-5;
        return Fixed + (Points * (PerPoint + (Products * PerEntry * Math.Min(Points, 1.5 * Window.Aggregate((a, b) => a * b)))));
    }

    /// <summary>The time within which errors that are read at its ends still tell those in between.</summary>
    public static double LongestStride(PhaseBox box, GaborLattice lattice) =>
        WidthsPerStride / lattice.Axes.Select((axis, j) => box.Momentum[j].Magnitude * Math.Sqrt(axis.Width)).Max();

    /// <summary>
    /// The box with every face moved out at which a function's overlap with a Gaussian exceeds the level; null if none can.
    /// </summary>
    /// <remarks>No face moves farther than what is there can travel in the time that is left.</remarks>
    public KernelBox? Grow(Patch function, double level, double timeLeft)
    {
        GaborLattice probe = GaborLattice.Balanced(_lattice.Axes.Select(axis => axis.Width), redundancy: 4);
        var coefficients = new Coefficients(probe);
        PhaseBox filled = Enumerable.Range(0, function.Layers).Select(a =>
        {
            new SparseAnalysis(probe, Workers.Serial).Run([function.Layer(a)], probe, level, coefficients);
            return coefficients.Extent(level);
        }).Aggregate((a, b) => a.Union(b));
        var grown = new KernelBox(
            Map(Box, _lattice, (range, side) => Push(range, side, filled, timeLeft)),
            _lattice,
            _pinnedSlice,
            _periods);
        return grown.Box.Position.SequenceEqual(Box.Position) && grown.Box.Momentum.SequenceEqual(Box.Momentum) ? null : grown;
    }

    private static PhaseBox Map(PhaseBox box, GaborLattice lattice, Func<Interval, Side, Interval> change) => new(
        [.. box.Position.Select((range, j) => change(range, new(lattice.Axes[j], j, lattice.Dimension, IsPosition: true)))],
        [.. box.Momentum.Select((range, j) => change(range, new(lattice.Axes[j], j, lattice.Dimension, IsPosition: false)))]);

    /// <summary>A face at or beyond a pinned lattice's edge absorbs nothing of its own, and only has to hold the state.</summary>
    private static Interval Push(Interval range, Side side, PhaseBox content, double timeLeft)
    {
        Interval filled = (side.IsPosition ? content.Position : content.Momentum)[side.Axis];
        double zone = Zone * side.Unit, speed = content.Momentum[side.Axis].Magnitude - (1 / side.Unit);
        double step = Math.Max(zone, side.IsPosition
            ? Math.Min(PositionGrowth / side.Dimension * range.Length, (Math.Max(speed, 0) * timeLeft) + zone)
            : MomentumGrowth * range.Length);
        bool low = filled.Min < range.Min + (range.Min > side.Comb.Bounds.Min ? zone : 0);
        bool high = filled.Max > range.Max - (range.Max < side.Comb.Bounds.Max ? zone : 0);
        return new(low ? range.Min - step : range.Min, high ? range.Max + step : range.Max);
    }

    private readonly record struct Side(LatticeAxis Of, int Axis, int Dimension, bool IsPosition)
    {
        public Comb Comb => IsPosition ? Of.Position : Of.Momentum;

        /// <summary>One width.</summary>
        public double Unit => IsPosition ? 1 / Math.Sqrt(Of.Width) : Math.Sqrt(Of.Width);

        public Interval Limits => Comb.Bounds.Widen((Room - (IsPosition ? PositionMargin : MomentumMargin)) * Unit);

        /// <summary>The distance along this side to the copies of the state that the other side's pinned spacing makes.</summary>
        public double Copies
        {
            get
            {
                var (other, aliasing) = IsPosition ? (Of.Momentum, Of.MomentumAliasing) : (Of.Position, Of.PositionAliasing);
                return aliasing > 1e-13 && other.Bounds != Interval.Everything ? 2 * Math.PI / other.Spacing : 0;
            }
        }
    }
}
