using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>
/// ∫dx ∫dy ∫dz over one cell, each by halving Chebyshev panels until they resolve what they integrate. A step or a seam costs
/// each line a few halvings and leaves the outer integrals smooth, where boxes would have to follow its whole length. The state
/// is sampled once, and interpolated on the halves.
/// </summary>
/// <remarks>Its values are held in C order, with the index of the surface before that of the last axis.</remarks>
internal sealed class NestedPanels
{
    private const int Size = ChebyshevPanel.Size;
    private const int MostHalvings = 46;
    private const int SamplesAtOnce = 1 << 19;

    // An inner integral gets this share of the error, so that the outer one does not take that error for detail.
    private const double InnerShare = 0.3;

    // Nanoseconds for a bound on a formula, and for a sample or an interpolated value of the state.
    private const double PerBound = 5000, PerSample = 15, PerValue = 4;

    private readonly IReadOnlyList<State> _states;
    private readonly Cell _cell;
    private readonly Integrand _integrand;
    private readonly PanelAxis[] _axes;
    private readonly double _allowed, _perPoint;
    private readonly int _last, _count;
    private readonly double[] _x, _thresholds, _volumes;
    private readonly double[][] _rows, _inner;
    private readonly Interval[] _box;
    private readonly Block?[] _restricted, _halves = new Block?[MostHalvings];

    /// <param name="states">ψ on each surface.</param>
    /// <param name="cell">The cell.</param>
    /// <param name="axes">Its panels.</param>
    /// <param name="integrand">The densities.</param>
    /// <param name="allowed">The error to aim at, relative to the integrals' scales.</param>
    /// <param name="perPoint">The nanoseconds of the densities at a point.</param>
    public NestedPanels(
        IReadOnlyList<State> states, Cell cell, PanelAxis[] axes, Integrand integrand, double allowed, double perPoint)
    {
        (_states, _cell, _axes, _integrand, _allowed, _perPoint) = (states, cell, axes, integrand, allowed, perPoint);
        (_last, _count, _x, _box) =
            (axes.Length - 1, integrand.Scales.Length, new double[axes.Length * Size], new Interval[axes.Length]);
        (_thresholds, _volumes, _restricted) = (new double[axes.Length], new double[axes.Length], new Block?[axes.Length]);
        _rows = Array.ConvertAll(axes, _ => new double[2 * _count * Size]);
        _inner = Array.ConvertAll(axes, _ => new double[2 * _count]);
        for (int j = 0; j <= _last; allowed *= InnerShare / cell.Box.Position[j++].Length)
        {
            _thresholds[j] = allowed / axes[j].Count;
            _volumes[j] = axes.Skip(j + 1).Aggregate(1.0 / Size, (volume, axis) =>
                volume * Enumerable.Range(0, axis.Count).Max(p => axis[p].Length) / Size);
        }
    }

    /// <summary>The predicted nanoseconds that are left. The result holds only if they do not run out.</summary>
    public double Budget { get; set; }

    /// <summary>Adds the integrals to the first half of an array, and their errors to the second.</summary>
    public void Add(double[] sums)
    {
        double inner = _axes.Skip(1).Aggregate((double)_states.Count, (count, axis) => count * axis.Count * Size);
        Budget -= PerSample * inner * _axes[0].Count * Size;
        for (int first = 0, slab =
            (int)Math.Max(1, SamplesAtOnce / (inner * Size)); first < _axes[0].Count && Budget > 0; first += slab)
        {
            int panels = Math.Min(slab, _axes[0].Count - first);
            Along(0, Sample([_axes[0].Nodes(first, panels), .. _axes.Skip(1).Select(axis => axis.Nodes(0, axis.Count))]), first,
                panels, sums);
        }
    }

    /// <summary>The state without its carrier, which all surfaces share and so no density shows.</summary>
    [MethodImpl(Lanes.Hot)]
    private Block Sample(double[][] nodes)
    {
        Complex[][] turns = [.. nodes.Select((line, j) => Array.ConvertAll(line, x =>
            Complex.FromPolarCoordinates(1, _cell.Box.Momentum[j].Centre * (_cell.Box.Position[j].Min - x))))];
        Complex[] along = turns[_last];
        Complex[] across = turns[.._last].Aggregate((Complex[])[1], (a, b) => [.. a.SelectMany(u => b.Select(v => u * v))]);
        var psi = new Block(across.Length * _states.Count, along.Length);
        for (int a = 0; a < _states.Count; a++)
        {
            Complex[] values = _states[a].Sample(nodes);
            for (int line = 0; line < across.Length; line++)
            {
                for (int i = 0; i < along.Length; i++)
                {
                    psi[(line * _states.Count) + a, i] = across[line] * along[i] * values[(line * along.Length) + i];
                }
            }
        }

        return psi;
    }

    [MethodImpl(Lanes.Hot)]
    private void Along(int axis, in Block psi, int first, int panels, double[] sums)
    {
        int rest = psi.Rows * psi.Columns / (panels * Size);
        for (int p = 0; p < panels; p++)
        {
            if (axis == _last)
            {
                Block own = psi.Reshape(rest, panels * Size).Slice(0, rest, p * Size, Size);
                Innermost(_axes[axis][first + p], own, _axes[axis].IsRough[first + p], 0, sums);
            }
            else
            {
                Outer(
                    axis, _axes[axis][first + p], psi.Reshape(panels * Size, rest).RowRange(p * Size, Size), new(0, 1), 0, sums);
            }
        }
    }

    /// <summary>Over a part of a panel, with a row of the state for each of the panel's nodes.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Outer(int axis, Interval panel, in Block whole, Interval part, int halvings, double[] sums)
    {
        Block psi = halvings == 0 ? whole : _restricted[axis] ??= new(Size, whole.Columns);
        if (halvings > 0 && (Budget -= PerValue * Size * whole.Columns) > 0)
        {
            psi.Clear();
            Gemm.Accumulate(ChebyshevPanel.Restriction(part.Min, part.Max), whole, psi);
        }

        Interval range = part.Scale(panel.Length).Shift(panel.Min);
        if (Budget < 0 || IsNegligible(axis, Density(axis, psi)))
        {
            return;
        }

        for (int i = 0; i < Size; i++)
        {
            double x = ChebyshevPanel.Node(range.Min, range.Max, i);
            _x.AsSpan(axis * Size, Size).Fill(x);
            _box[axis] = new(x, x);
            Array.Clear(_inner[axis]);
            Along(axis + 1, psi.RowRange(i, 1), 0, _axes[axis + 1].Count, _inner[axis]);
            for (int c = 0; c < 2 * _count; c++)
            {
                _rows[axis][(c * Size) + i] = _inner[axis][c];
            }
        }

        if (!TryAdd(axis, range.Length, halvings == MostHalvings, sums))
        {
            Outer(axis, panel, whole, part with { Max = part.Centre }, halvings + 1, sums);
            Outer(axis, panel, whole, part with { Min = part.Centre }, halvings + 1, sums);
        }
    }

    /// <summary>Along the last axis, with a row of the state for each surface.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Innermost(Interval range, in Block psi, bool isRough, int halvings, double[] sums)
    {
        double density = Density(_last, psi);
        if (Budget < 0 || IsNegligible(_last, density))
        {
            return;
        }

        // Poles show in the samples.
        (_box[_last], Budget) = (range, Budget - (isRough ? PerBound * _integrand.Formulas : 0) - (Size * _perPoint));
        isRough = isRough && halvings < MostHalvings && range.Length > 0
            && density * range.Length * _integrand.DetailBeyond(_box, _last, PanelAxis.Visible(range.Length),
            0) > _thresholds[_last];
        if (!isRough)
        {
            for (int i = 0; i < Size; i++)
            {
                _x[(_last * Size) + i] = ChebyshevPanel.Node(range.Min, range.Max, i);
            }

            _integrand.Evaluate(_x, psi, _rows[_last]);
            if (TryAdd(_last, range.Length, halvings == MostHalvings, sums))
            {
                return;
            }
        }

        Block half = _halves[halvings] ??= new(psi.Rows, Size);
        for (int side = 0; side < 2; side++)
        {
            half.Clear();
            Gemm.Accumulate(psi, ChebyshevPanel.Halves[side], half);
            Budget -= PerValue * Size * psi.Rows;
            Innermost(side == 0 ? range with { Max = range.Centre }
                : range with { Min = range.Centre }, half, isRough, halvings + 1, sums);
        }
    }

    /// <summary>Roughly, the density on a panel of the coordinates up to its own.</summary>
    private double Density(int axis, in Block psi) => _volumes[axis] * Blas.SquaredNorm(psi);

    /// <summary>A short panel is not negligible for being short, as it may hold a pole.</summary>
    private bool IsNegligible(int axis, double density) =>
        density * _cell.Box.Position[axis].Length * _allowed < _integrand.Negligible * _thresholds[axis] * _axes[axis].Count;

    /// <summary>Adds a panel's integrals, if it resolves all of them or cannot be halved.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool TryAdd(int axis, double length, bool isLast, double[] sums)
    {
        Span<double> rows = _rows[axis], own = _inner[axis];
        for (int c = 0; c < _count; c++)
        {
            Span<double> row = rows.Slice(c * Size, Size);
            (own[c], own[_count + c]) = (length * ChebyshevPanel.Mean(row), length * ChebyshevPanel.Error(row));
            if (!isLast && own[_count + c] > Math.Max(_thresholds[axis] * _integrand.Scales[c],
                InnerShare * _allowed * Math.Abs(own[c])))
            {
                return false;
            }
        }

        for (int c = 0; c < 2 * _count; c++)
        {
            sums[c] += own[c] + (c < _count || axis == _last ? 0 : length * ChebyshevPanel.Mean(rows.Slice(c * Size, Size)));
        }

        return true;
    }
}
