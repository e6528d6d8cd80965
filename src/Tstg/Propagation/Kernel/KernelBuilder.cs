using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Kernel;

/// <summary>
/// The kernel Σₖ w (α − iβ(V − Uₖ)(x)) uₖ(x) conj(gₖ(y)) on a grid of one or two coordinates. For each position of the lattice,
/// the sum over its momenta is a product: the moved Gaussians by points and momenta, times plane waves by momenta and points.
/// </summary>
internal sealed unsafe class KernelBuilder
{
    /// <summary>
    /// The lattice stops this many widths short of the grid's band. Otherwise what leaves at one end of the band would come
    /// back at the other, unnoticed.
    /// </summary>
    public const double Gap = 1.5;

    private const double WindowDepth = 36;

    private readonly Band[] _grid;
    private readonly Frame _frame;
    private readonly WindowedTransform[] _axes;
    private readonly Coefficients _lattice;
    private readonly double[] _potential;

    public KernelBuilder(Potentials.Potential potential, Band[] grid, Frame frame)
    {
        (_grid, _frame, _lattice, _potential) = (grid, frame, new(frame), new double[Patch.Size(grid)]);
        _axes = new WindowedTransform[grid.Length];
        for (int j = 0; j < grid.Length; j++)
        {
            // The last axis multiplies from the right and the first from the left, the reverse of an analysis.
            _axes[j] = new();
            _axes[j].Measure(grid[j], frame.Axes[j], WindowDepth, j == grid.Length - 1 ? _lattice.RunLength : 0);
            _axes[j].Tabulate(grid[j], frame.Axes[j], transposed: j < grid.Length - 1);
        }

        GridPotential.Fill(potential, grid, _potential);
        Enumerate(0, new int[2 * grid.Length], new int[grid.Length], Math.Sqrt(frame.Weight));
    }

    public int Size => _potential.Length;

    public long Gaussians => _lattice.Count;

    /// <summary>The kernel after a leg of flight, whose target is ignored. Returns whether any Gaussian ran wild as well.</summary>
    /// <param name="motion">How the Gaussians move.</param>
    /// <param name="limits">Which of them are left out.</param>
    /// <param name="leg">How long they move, and the weight of their defect.</param>
    /// <param name="unmoved">Whether to sum the Gaussians that survive the leg as they were at the start, which gives SA.</param>
    /// <param name="cancellation">Is checked for each position.</param>
    public (Block Kernel, bool Wild) Build(ThawedMotion motion, WildLimits limits, Leg leg, bool unmoved, CancellationToken cancellation)
    {
        var (flight, column, kernel) = (new Flight(Workers.Serial, limits), new Coefficients(_frame), new Block(Size, Size));
        var (scratch, wild) = (new Arena(), false);
        for (int first = 0, end; first < _lattice.Runs; first = end)
        {
            cancellation.ThrowIfCancellationRequested();
            column.Reset(_frame);
            for (end = first; end < _lattice.Runs && SamePosition(first, end); end++)
            {
                _lattice.Values(end).CopyTo(column.Add(_lattice.Key(end)));
            }

            leg.Target.Clear();
            wild |= flight.Run(column, motion, leg) > 0;
            if (unmoved)
            {
                leg.Target.Clear();
                flight.Run(column, motion, leg with { Duration = 0, DefectWeight = 0 });
            }

            var add = new ColumnKernel(this, column, leg, scratch, kernel);
            Lanes.Run(ref add);
        }

        return (kernel, wild);
    }

    private bool SamePosition(int run, int other) =>
        _lattice.Key(run)[0] == _lattice.Key(other)[0] && _lattice.Key(run)[^2] == _lattice.Key(other)[^2];

    /// <summary>Lists the lattice, positions slowest. Each coefficient is the part of w·conj(gₖ(y)) that does not depend on y.</summary>
    private void Enumerate(int level, int[] key, int[] positions, Complex factor)
    {
        int d = _grid.Length, j = level % d;
        WindowedTransform axis = _axes[j];
        FrameAxis comb = _frame.Axes[j];
        if (level < d)
        {
            var (first, count) = comb.Position.Within(_grid[j].Position.Intersect(comb.Position.Bounds));
            for (key[2 * j] = first; key[2 * j] < first + count; key[2 * j]++)
            {
                positions[j] = key[2 * j] - axis.FirstPosition;
                Enumerate(level + 1, key, positions, factor);
            }

            return;
        }

        var (lowest, momenta) = comb.Momentum.Within(_grid[j].Momentum.Widen(-Gap * Math.Sqrt(comb.Width)).Intersect(comb.Momentum.Bounds));
        for (int p = lowest; p < lowest + momenta; p++)
        {
            Complex value = factor * axis.Phases[positions[j], p - axis.FirstMomentum];
            key[(2 * j) + 1] = j < d - 1 ? p : Coefficients.RunStart(p, _lattice.RunLength);
            if (j < d - 1)
            {
                Enumerate(level + 1, key, positions, value);
                continue;
            }

            Span<double> run = p == lowest || p == key[^1] ? _lattice.Add(key) : _lattice.Values(_lattice.Runs - 1);
            (run[p - key[^1]], run[_lattice.RunLength + p - key[^1]]) = (value.Real, value.Imaginary);
        }
    }

    private bool Reaches(Flock flock, int run)
    {
        bool reaches = !double.IsNaN(flock.Weight(run));
        for (int j = 0; j < _grid.Length; j++)
        {
            reaches &= flock.Landings(run)[j].Position.Intersect(_grid[j].Position).Length > 0;
        }

        return reaches;
    }

    [MethodImpl(Lanes.Hot)]
    private void AddColumn<T>(Coefficients column, Leg leg, Arena scratch, Block kernel)
        where T : unmanaged, ILanes<T>
    {
        Span<Interval> ranges = [Interval.Empty, Interval.Empty];
        for (int run = 0; run < column.Runs; run++)
        {
            for (int j = 0; j < _grid.Length && Reaches(leg.Target, run); j++)
            {
                ranges[j] = ranges[j].Union(leg.Target.Landings(run)[j].Position);
            }
        }

        if (!(ranges[0].Length > 0))
        {
            return;
        }

        IndexBox box = IndexBox.Covering(_grid, ranges);
        WindowedTransform last = _axes[^1];
        int outer = _grid.Length == 2 ? _axes[0].Momenta : 1, lowest = column.Key(0)[^1], inner = column.Key(column.Runs - 1)[^1] + T.Count - lowest;
        scratch.Reset();
        Block moved = scratch.Take((int)box.Size * outer, inner), summed = scratch.Take(moved.Rows, last.WindowLength);
        moved.Clear();
        summed.Clear();
        fixed (double* re = &moved.Re[moved.Offset], im = &moved.Im[moved.Offset], potential = _potential)
        {
            var raster = new Raster<T>(_grid, box, outer * inner, im - re, potential, leg.DefectOnly);
            for (int run = 0; run < column.Runs; run++)
            {
                if (Reaches(leg.Target, run))
                {
                    ReadOnlySpan<int> key = column.Key(run);
                    raster.Add(leg.Target, run, re + (_grid.Length == 2 ? (key[1] - _axes[0].FirstMomentum) * inner : 0) + key[^1] - lowest);
                }
            }
        }

        Gemm.Accumulate(moved, last.Waves.Slice(lowest - last.FirstMomentum, inner, 0, last.WindowLength), summed);
        Scatter<T>(summed, box, column.Key(0), scratch, kernel);
    }

    /// <summary>Sums over the first axis's momenta, if there are two axes, and adds the result under the window of y.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Scatter<T>(Block summed, IndexBox box, ReadOnlySpan<int> key, Arena scratch, Block kernel)
        where T : unmanaged, ILanes<T>
    {
        bool plane = _grid.Length == 2;
        WindowedTransform first = _axes[0], last = _axes[^1];
        int q0 = key[0] - first.FirstPosition, q1 = key[^2] - last.FirstPosition, length = last.WindowLength, points = _grid[^1].Points;
        ReadOnlySpan<double> outerWindow = plane ? first.Window(q0) : [1];
        Block both = plane ? scratch.Take(first.WindowLength, length) : default;
        for (int x = 0; x < box.Size; x++)
        {
            if (plane)
            {
                both.Clear();
                Gemm.Accumulate(first.Waves, summed.Slice(x * first.Momenta, first.Momenta, 0, length), both);
            }
            else
            {
                both = summed.Slice(x, 1, 0, length);
            }

            int row = ((box.First[1] + (x / box.Count[2])) * points) + box.First[2] + (x % box.Count[2]);
            for (int m = 0; m < outerWindow.Length; m++)
            {
                Block target = kernel.Slice(row, 1, (plane ? (first.Start(q0) + m) * points : 0) + last.Start(q1), length);
                AddUnder<T>(outerWindow[m], last.Window(q1), both.RealRow(m), target.RealRow(0));
                AddUnder<T>(outerWindow[m], last.Window(q1), both.ImaginaryRow(m), target.ImaginaryRow(0));
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void AddUnder<T>(double factor, ReadOnlySpan<double> window, Span<double> source, Span<double> target)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* weights = window, from = source, to = target)
        {
            int i = 0;
            for (; i + T.Count <= window.Length; i += T.Count)
            {
                T.Store(to + i, T.MulAdd(T.All(factor) * T.Load(weights + i), T.Load(from + i), T.Load(to + i)));
            }

            for (; i < window.Length; i++)
            {
                to[i] += factor * weights[i] * from[i];
            }
        }
    }

    private readonly struct ColumnKernel(KernelBuilder owner, Coefficients column, Leg leg, Arena scratch, Block kernel) : IKernel
    {
        public void Run<T>()
            where T : unmanaged, ILanes<T> => owner.AddColumn<T>(column, leg, scratch, kernel);
    }
}
