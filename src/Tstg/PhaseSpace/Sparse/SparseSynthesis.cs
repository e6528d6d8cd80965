using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// Adds moved Gaussians into one patch per tile, with the tile's mean momentum divided out. Tiles are summed in shares whose
/// bounds do not depend on the number of threads, and the shares are added in order.
/// </summary>
internal sealed unsafe class SparseSynthesis
{
    private const int SharesPerSum = 32;
    private const int SmallestShare = 96;

    private readonly int _dimension;
    private readonly Workers _workers;
    private readonly Tiling _tiling;
    private readonly Arena _arena = new();
    private readonly Pinned[] _sums;
    private readonly List<Share> _shares = [];
    private readonly List<(Block Potential, int FirstShare, int EndShare)> _tiles = [];
    private readonly Action<int, int> _bound;
    private readonly Action<int, int> _prepare;
    private readonly Action<int, int> _sum;
    private readonly Action<int, int> _collect;
    private Interval[] _ranges = [];
    private (ThawedSum ThawedSum, Potential? Potential, bool DefectOnly, Field Result) _job;

    public SparseSynthesis(int dimension, Workers workers)
    {
        (_dimension, _workers, _tiling) = (dimension, workers, new(dimension));
        Margin = dimension == 2 ? 1 : 0.5;
        _sums = [.. Enumerable.Range(0, workers.Count).Select(_ => new Pinned())];
        (_bound, _prepare, _sum, _collect) = (Bound, Prepare, Sum, Collect);
    }

    /// <summary>The momenta, in Gaussian widths, that every grid resolves beyond those of its Gaussians.</summary>
    public double Margin { get; set; }

    /// <summary>The most grid points that all shares may have together.</summary>
    public long MostPoints { get; init; } = Array.MaxLength / 2;

    /// <summary>
    /// Replaces the result by their sum, on grids whose ranges of momentum have at least the lengths given. The potential may be
    /// null if no defect has any weight.
    /// </summary>
    /// <exception cref="InsufficientMemoryException">The grids need more than <see cref="MostPoints"/>.</exception>
    public void Run(
        ThawedSum moved, GaborLattice lattice, Potential? potential, bool defectOnly, Field result,
        ReadOnlySpan<double> leastBands = default)
    {
        _job = (moved, potential, defectOnly, result);
        _tiling.Sort(moved, lattice);
        _shares.Clear();
        int most = Math.Max(moved.Runs / SharesPerSum, SmallestShare);
        for (int tile = 0; tile < _tiling.Count; tile++)
        {
            long runs = _tiling.Runs(tile).Length, pieces = (runs + most - 1) / most;
            for (long piece = 0; piece < pieces; piece++)
            {
                _shares.Add(new(tile, (int)(runs * piece / pieces), (int)(runs * (piece + 1) / pieces), default, default));
            }
        }

        Growth.Reserve(ref _ranges, 2L * _dimension * _shares.Count);
        _workers.For(_shares.Count, _bound);
        LayOut(lattice, result, leastBands);
        _workers.For(_tiles.Count, _prepare);
        _workers.For(_shares.Count, _sum);
        _workers.For(_tiles.Count, _collect);
    }

    /// <summary>A share's ranges in position, then in momentum.</summary>
    private Span<Interval> Ranges(int share) => _ranges.AsSpan(2 * _dimension * share, 2 * _dimension);

    private ReadOnlySpan<int> Runs(in Share share) => _tiling.Runs(share.Tile)[share.First..share.End];

    [MethodImpl(Lanes.Hot)]
    private void Bound(int share, int worker)
    {
        Span<Interval> ranges = Ranges(share);
        ranges.Fill(Interval.Empty);
        foreach (int run in Runs(_shares[share]))
        {
            ReadOnlySpan<Support> supports = _job.ThawedSum.Supports(run);
            for (int j = 0; j < _dimension; j++)
            {
                ranges[j] = ranges[j].Union(supports[j].Position);
                ranges[_dimension + j] =
                    ranges[_dimension + j].Union(_tiling.Count == 1 ? supports[j].JointMomentum : supports[j].Momentum);
            }
        }
    }

    private void LayOut(GaborLattice lattice, Field result, ReadOnlySpan<double> leastBands)
    {
        Span<Band> grid = stackalloc Band[_dimension];
        double points = 0;
        result.Clear();
        _arena.Reset();
        _tiles.Clear();
        for (int first = 0, end; first < _shares.Count; first = end)
        {
            for (end = first; end < _shares.Count && _shares[end].Tile == _shares[first].Tile;)
            {
                end++;
            }

            double size = 1;
            for (int j = 0; j < _dimension; j++)
            {
                Interval position = Interval.Empty, momentum = Interval.Empty;
                for (int share = first; share < end; share++)
                {
                    (position, momentum) = (position.Union(Ranges(share)[j]), momentum.Union(Ranges(share)[_dimension + j]));
                }

                double margin = Margin * Math.Sqrt(lattice.Axes[j].Width);
                margin = leastBands.IsEmpty ? margin : Math.Max(margin, (leastBands[j] - momentum.Length) / 2);
                grid[j] = Band.Covering(position, momentum.Widen(margin));
                size *= grid[j].Points;
            }

            points += size * (2 + end - first);
            if (points > MostPoints)
            {
                throw new InsufficientMemoryException();
            }

            Patch whole = result.Add(grid);
            _tiles.Add((_arena.Take(1, (int)size), first, end));
            for (int share = first; share < end; share++)
            {
                // A tile's only share is summed in place.
                IndexBox box = IndexBox.Covering(grid, end - first > 1 ? Ranges(share) : []);
                int rows = box.Count[0] * box.Count[1];
                Block values = end - first > 1 ? _arena.Take(rows, box.Count[2]) : whole.Values.Reshape(rows, box.Count[2]);
                _shares[share] = _shares[share] with { Box = box, Values = values };
            }
        }
    }

    private void Prepare(int tile, int worker)
    {
        Span<double> values = _tiles[tile].Potential.RealRow(0);
        if (_job.Potential is null)
        {
            values.Clear();
        }
        else
        {
            GridPotential.Fill(_job.Potential, _job.Result[tile].Axes, values);
        }
    }

    private void Sum(int share, int worker)
    {
        var task = new ShareTask(this, _shares[share], _sums[worker], worker);
        Lanes.Run(ref task);
    }

    private void Collect(int tile, int worker)
    {
        if (_tiles[tile].EndShare - _tiles[tile].FirstShare == 1)
        {
            return;
        }

        Patch patch = _job.Result[tile];
        patch.Values.Clear();
        int rows = _dimension > 1 ? patch.Axes[^2].Points : 1, columns = patch.Axes[^1].Points;
        Block whole = patch.Values.Reshape(patch.Values.Rows / columns, columns);
        for (int share = _tiles[tile].FirstShare; share < _tiles[tile].EndShare; share++)
        {
            IndexBox box = _shares[share].Box;
            for (int i = 0; i < box.Count[0]; i++)
            {
                Blas.Add(
                    1,
                    _shares[share].Values.Slice(i * box.Count[1], box.Count[1], 0, box.Count[2]),
                    whole.Slice(((box.First[0] + i) * rows) + box.First[1], box.Count[1], box.First[2], box.Count[2]));
            }
        }
    }

    private readonly record struct Share(int Tile, int First, int End, IndexBox Box, Block Values);

    private readonly struct ShareTask(SparseSynthesis owner, Share share, Pinned sums, int worker) : IVectorLoop
    {
        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            long size = share.Box.Size;
            sums.Reserve(size * 2 * T.Count);
            sums.Span(0, (int)(size * 2 * T.Count)).Clear();
            fixed (double* potential = owner._tiles[share.Tile].Potential.RealRow(0))
            {
                var raster = new Raster<T>(
                    owner._job.Result[share.Tile].Axes, share.Box, 2 * T.Count, T.Count, potential, owner._job.DefectOnly);
                ThawedSum moved = owner._job.ThawedSum;
                var (unrecorded, flow, term) = moved.Unrecorded;
                for (ReadOnlySpan<int> runs = owner.Runs(share); !runs.IsEmpty;)
                {
                    // The runs ascend, so those without a record come first.
                    int count = 0;
                    while (count < runs.Length && runs[count] < unrecorded && count < flow!.RunsPerBatch)
                    {
                        count++;
                    }

                    ThawedSum held = count > 0 ? flow!.Again(term, runs[..count], worker) : moved;
                    for (int n = 0; n < Math.Max(count, 1); n++)
                    {
                        raster.Add(held, count > 0 ? n : runs[0], sums.Start);
                    }

                    runs = runs[Math.Max(count, 1)..];
                }
            }

            Block values = share.Values.Lines();
            Span<double> re = values.RealRow(0), im = values.ImaginaryRow(0);
            double* sum = sums.Start;
            for (int i = 0; i < re.Length; i++, sum += 2 * T.Count)
            {
                (re[i], im[i]) = (T.Sum(T.Load(sum)), T.Sum(T.Load(sum + T.Count)));
            }
        }
    }
}
