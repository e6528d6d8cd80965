using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// One thread's share of an analysis: it transforms patches axis by axis and adds the results into its own runs. Whatever
/// Parseval's identity shows to be below the floor is left out before it is transformed, and counted.
/// </summary>
internal sealed unsafe class PatchAnalyser(GaborLattice lattice)
{
    private readonly IndexTable _table = new(2 * lattice.Dimension);
    private readonly int[] _key = new int[2 * lattice.Dimension];
    private readonly Arena[] _scratch = [new(), new(), new()];
    private int[] _rows = [];
    private Band[] _grid = [];
    private WindowedTransform[] _axes = [];
    private (int First, int End) _slab;
    private int _firstRun;
    private int _coset;
    private double _floor;
    private bool _alone;

    public Coefficients Output { get; } = new(lattice);

    /// <summary>The mass left out since <see cref="Begin"/>, times the number of cosets.</summary>
    public double Skipped { get; private set; }

    /// <summary>The mass at the edges of the patches' bands, which shows how much may have been aliased; likewise.</summary>
    public double AtEdge { get; private set; }

    private int Cosets => Output.Lattice.Cosets.Length;

    /// <summary>Starts on the lattice points whose first index lies in [first, end). The floor is a mass per run.</summary>
    /// <remarks>A patch that is alone meets each run only once, so nothing has to be looked up.</remarks>
    public void Begin(int first, int end, double floor, bool alone)
    {
        _alone = alone;
        _table.Clear();
        (_slab, _floor, _firstRun, Skipped, AtEdge) = ((first, end), Cosets * floor, Output.Runs, 0, 0);
    }

    /// <summary>Adds a patch's coefficients on one coset. Up to the last step they are scaled as if that were alone.</summary>
    public void Add<T>(Patch patch, WindowedTransform[] axes, int coset, double runs)
        where T : unmanaged, ILanes<T>
    {
        (_grid, _axes, _coset) = (patch.Axes, axes, coset);
        Transform<T>(0, patch.Values, Math.Sqrt(Output.Lattice.Weight / Cosets), _floor * runs);
    }

    /// <summary>target = factor · source, entry by entry; returns the sum of its squares.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double Taper<T>(double* factor, double* re, double* im, double* targetRe, double* targetIm, int count)
        where T : unmanaged, ILanes<T>
    {
        T sum = default;
        double rest = 0;
        int i = 0;
        for (; i + T.Count <= count; i += T.Count)
        {
            Wide<T> value = new Wide<T>(T.Load(re + i), T.Load(im + i)) * T.Load(factor + i);
            T.Store(targetRe + i, value.Re);
            T.Store(targetIm + i, value.Im);
            sum += value.SquaredModulus();
        }

        for (; i < count; i++)
        {
            (targetRe[i], targetIm[i]) = (factor[i] * re[i], factor[i] * im[i]);
            rest += (targetRe[i] * targetRe[i]) + (targetIm[i] * targetIm[i]);
        }

        return T.Sum(sum) + rest;
    }

    [MethodImpl(Lanes.Hot)]
    private void Transform<T>(int level, in Block values, Complex phase, double floor)
        where T : unmanaged, ILanes<T>
    {
        WindowedTransform axis = _axes[level];
        int first = level > 0 ? 0 : Math.Max(_slab.First - axis.FirstPosition, 0);
        int end = level > 0 ? axis.Positions : Math.Min(_slab.End - axis.FirstPosition, axis.Positions);
        floor /= axis.Positions;
        _scratch[level].Reset();
        if (level == _axes.Length - 1)
        {
            TransformLine<T>(values, first, end, phase, floor);
            return;
        }

        int rest = values.Rows * values.Columns / _grid[level].Points;
        double cell = Patch.CellOf(_grid.AsSpan(level + 1));
        Block slab = values.Reshape(_grid[level].Points, rest);
        Block tapered = _scratch[level].Take(axis.WindowLength, rest), spectrum = _scratch[level].Take(axis.Momenta, rest);
        for (int q = first; q < end; q++)
        {
            tapered.Clear();
            ReadOnlySpan<double> window = axis.Window(q);
            for (int m = 0; m < window.Length; m++)
            {
                Blas.Add(window[m], slab.Slice(axis.Start(q) + m, 1, 0, rest), tapered.Slice(m, 1, 0, rest));
            }

            if (Skip(axis.Gain * cell * Blas.SquaredNorm(tapered), floor))
            {
                continue;
            }

            spectrum.Clear();
            Gemm.Accumulate(axis.Waves, tapered, spectrum);
            for (int p = 0; p < axis.Momenta; p++)
            {
                Block row = spectrum.Slice(p, 1, 0, rest);
                double mass = cell * Blas.SquaredNorm(row);
                AtEdge += p == axis.Edges.Low || p == axis.Edges.High ? mass : 0;
                if (!Skip(mass, floor / axis.Momenta))
                {
                    (_key[2 * level], _key[(2 * level) + 1]) = (KeyOf(level, axis.FirstPosition + q), axis.FirstMomentum + p);
                    Transform<T>(level + 1, row, phase * axis.Phases[q, p], floor / axis.Momenta);
                }
            }
        }
    }

    /// <summary>On the last axis, the windows of all positions become the rows of one product.</summary>
    [MethodImpl(Lanes.Hot)]
    private void TransformLine<T>(in Block line, int first, int end, Complex phase, double floor)
        where T : unmanaged, ILanes<T>
    {
        WindowedTransform axis = _axes[^1];
        int length = axis.WindowLength, count = 0;
        Block tapered = _scratch[_axes.Length - 1].Take(end - first, length);
        Growth.Reserve(ref _rows, end - first);
        fixed (double* re = &line.Re[line.Offset], im = &line.Im[line.Offset], windows = axis.Window(0))
        fixed (double* toRe = &tapered.Re[tapered.Offset], toIm = &tapered.Im[tapered.Offset])
        {
            for (int q = first; q < end; q++)
            {
                int start = axis.Start(q), row = count * length;
                if (!Skip(
                    axis.Gain * Taper<T>(windows + (q * length), re + start, im + start, toRe + row, toIm + row, length), floor))
                {
                    _rows[count++] = q;
                }
            }
        }

        if (count > 0 && axis.Momenta > 0)
        {
            Block spectrum = _scratch[_axes.Length - 1].Take(count, axis.Momenta);
            spectrum.Clear();
            Gemm.Accumulate(tapered.Slice(0, count, 0, length), axis.Waves, spectrum);
            Emit<T>(spectrum, new(T.All(phase.Real), T.All(phase.Imaginary)));
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Emit<T>(in Block spectrum, Wide<T> phase)
        where T : unmanaged, ILanes<T>
    {
        WindowedTransform axis = _axes[^1];
        Block phases = axis.Phases;
        fixed (double* re = &spectrum.Re[spectrum.Offset], im = &spectrum.Im[spectrum.Offset])
        fixed (double* turnRe = &phases.Re[phases.Offset], turnIm = &phases.Im[phases.Offset])
        {
            for (int row = 0; row < spectrum.Rows; row++)
            {
                int at = row * axis.Momenta, turn = _rows[row] * axis.Momenta, low = at + axis.Edges.Low,
                    high = at + axis.Edges.High;
                AtEdge += (re[low] * re[low]) + (im[low] * im[low]) + (re[high] * re[high]) + (im[high] * im[high]);
                _key[^2] = KeyOf(_axes.Length - 1, axis.FirstPosition + _rows[row]);
                for (int p = 0; p < axis.Momenta; p += T.Count)
                {
                    var value = new Wide<T>(T.Load(re + at + p), T.Load(im + at + p));
                    if (Skip(T.Sum(value.SquaredModulus()), _floor))
                    {
                        continue;
                    }

                    value = value * phase * new Wide<T>(T.Load(turnRe + turn + p), T.Load(turnIm + turn + p));
                    _key[^1] = axis.FirstMomentum + p;
                    int run = _alone ? Output.Runs : _firstRun + _table.Add(_key);
                    fixed (double* sum = run == Output.Runs ? Output.Add(_key) : Output.Values(run))
                    {
                        T.Store(sum, T.Load(sum) + value.Re);
                        T.Store(sum + T.Count, T.Load(sum + T.Count) + value.Im);
                    }
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private int KeyOf(int level, int position) => level > 0 ? position : (Cosets * position) + _coset;

    [MethodImpl(Lanes.Inline)]
    private bool Skip(double mass, double floor)
    {
        if (mass <= floor)
        {
            Skipped += mass;
        }

        return mass <= floor;
    }
}
