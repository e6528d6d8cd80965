using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// Groups runs of moved Gaussians by the phase-space tile that they reach. A tile's grid must resolve all its momenta, so narrow
/// tiles make sums cheap; but every cut leaves tails that both sides must carry. A compact state stays in one tile.
/// </summary>
internal sealed class Tiling(int dimension)
{
    // Sizes in units of the Gaussians' width in position (1/√a) and in momentum (√a).
    private const double UncutMomentum = 36;
    private const double TileMomentum = 24;

    // In a plane a long, curved state leaves most of a large tile empty.
    private double TilePosition => dimension == 1 ? 64 : 32;

    private readonly IndexTable _tiles = new(2 * dimension);
    private int[] _tileOfRun = [];
    private int[] _starts = [];
    private int[] _order = [];

    public int Count => _tiles.Count;

    public ReadOnlySpan<int> Runs(int tile) => _order.AsSpan(_starts[tile], _starts[tile + 1] - _starts[tile]);

    [MethodImpl(Lanes.Hot)]
    public void Sort(ThawedSum moved, GaborLattice lattice)
    {
        Span<double> corner = stackalloc double[2 * dimension], density = stackalloc double[2 * dimension];
        bool cut = Cut(moved, lattice, corner, density);
        Span<int> key = stackalloc int[2 * dimension];
        Growth.Reserve(ref _tileOfRun, moved.Runs);
        Growth.Reserve(ref _order, moved.Runs);
        _tiles.Clear();
        for (int run = 0; run < moved.Runs; run++)
        {
            bool empty = double.IsNaN(moved.Weight(run));
            ReadOnlySpan<Support> supports = moved.Supports(run);
            for (int j = 0; j < dimension && cut && !empty; j++)
            {
                key[2 * j] = (int)((supports[j].Centre - corner[2 * j]) * density[2 * j]);
                key[(2 * j) + 1] = (int)((supports[j].Carrier - corner[(2 * j) + 1]) * density[(2 * j) + 1]);
            }

            _tileOfRun[run] = empty ? -1 : cut || Count == 0 ? _tiles.Add(key) : 0;
        }

        // A counting sort: after it, _starts[t] is where tile t begins. The runs that add nothing are tile −1, and come first.
        Growth.Reserve(ref _starts, Count + 3);
        _starts.AsSpan(0, Count + 3).Clear();
        foreach (int tile in _tileOfRun.AsSpan(0, moved.Runs))
        {
            _starts[tile + 2]++;
        }

        for (int tile = 1; tile < Count + 3; tile++)
        {
            _starts[tile] += _starts[tile - 1];
        }

        for (int run = 0; run < moved.Runs; run++)
        {
            _order[_starts[_tileOfRun[run] + 1]++] = run;
        }
    }

    /// <summary>Chooses the tiles' corner and their number per unit length. Returns whether there may be several.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Cut(ThawedSum moved, GaborLattice lattice, Span<double> corner, Span<double> density)
    {
        Span<Interval> extent = stackalloc Interval[2 * dimension];
        extent.Fill(Interval.Empty);
        for (int run = 0; run < moved.Runs; run++)
        {
            ReadOnlySpan<Support> supports = moved.Supports(run);
            for (int j = 0; j < dimension && !double.IsNaN(moved.Weight(run)); j++)
            {
                extent[2 * j] = extent[2 * j].Union(new(supports[j].Centre, supports[j].Centre));
                extent[(2 * j) + 1] = extent[(2 * j) + 1].Union(new(supports[j].Carrier, supports[j].Carrier));
            }
        }

        bool cut = false;
        for (int j = 0; j < dimension; j++)
        {
            double unit = Math.Sqrt(lattice.Axes[j].Width);
            cut |= extent[2 * j].Length * unit > TilePosition || extent[(2 * j) + 1].Length / unit > UncutMomentum;
        }

        for (int k = 0; k < 2 * dimension; k++)
        {
            double unit = Math.Sqrt(lattice.Axes[k / 2].Width), size = k % 2 == 0 ? TilePosition / unit : TileMomentum * unit;
            double length = extent[k].Length + (0.01 * size);
            (corner[k], density[k]) = (extent[k].Min, Math.Max(Math.Round(length / size), 1) / length);
        }

        return cut;
    }
}
