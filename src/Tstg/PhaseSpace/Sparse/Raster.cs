using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>A box of grid indices, padded in front to three axes.</summary>
internal unsafe struct IndexBox
{
    public fixed int First[3];
    public fixed int Count[3];

    public readonly long Size => (long)Count[0] * Count[1] * Count[2];

    public static IndexBox Covering(ReadOnlySpan<Band> grid, ReadOnlySpan<Interval> ranges)
    {
        IndexBox box = default;
        box.Count[0] = box.Count[1] = 1;
        for (int j = 0, axis = 3 - grid.Length; j < grid.Length; j++, axis++)
        {
            double low = (ranges[j].Min - grid[j].Origin) / grid[j].Spacing,
                high = (ranges[j].Max - grid[j].Origin) / grid[j].Spacing;
            box.First[axis] = (int)Math.Clamp(Math.Floor(low), 0, grid[j].Points - 1);
            box.Count[axis] = (int)Math.Clamp(Math.Ceiling(high), box.First[axis], grid[j].Points - 1) + 1 - box.First[axis];
        }

        return box;
    }
}

/// <summary>
/// Adds (α − iβ(V − U))·c·u to a grid for one run of Gaussians, each lane into its own copy of the grid. From the point
/// nearest to the centre, each value is the last times a ratio that changes by a constant factor, so no exponential is taken.
/// </summary>
internal unsafe ref struct Raster<T>
    where T : unmanaged, ILanes<T>
{
    private readonly ReadOnlySpan<Band> _grid;
    private readonly IndexBox _box;
    private readonly long _stride;
    private readonly long _imaginary;
    private readonly double* _potential;
    private readonly bool _defectOnly;

    // Quadratics in the grid indices about the starting point, laid out like expansions in three coordinates.
    private Quadric _phase;
    private Quadric _decay;
    private Quadric _quadratic;
    private Wide<T> _change11;
    private Wide<T> _change12;
    private Wide<T> _change22;
    private T _weight;
    private T _inverseCurvature;
    private IndexBox _reach;
    private double* _sumsAtStart;
    private double* _potentialAtStart;

    /// <param name="grid">The patch's axes.</param>
    /// <param name="box">The part of it to fill.</param>
    /// <param name="stride">The distance between the sums of neighbouring points.</param>
    /// <param name="imaginary">The distance from a point's register of real parts to that of imaginary parts.</param>
    /// <param name="potential">V on the whole grid.</param>
    /// <param name="defectOnly">Whether α is 0 rather than 1.</param>
    public Raster(ReadOnlySpan<Band> grid, IndexBox box, long stride, long imaginary, double* potential, bool defectOnly)
    {
        _grid = grid;
        _potential = potential;
        (_box, _stride, _imaginary, _defectOnly) = (box, stride, imaginary, defectOnly);
    }

    [MethodImpl(Lanes.Hot)]
    public void Add(ThawedSum moved, int run, double* sums)
    {
        double* record = moved.Record(run);
        double carrierPhase = Centre(moved, run, sums), weight = moved.Weight(run);
        (_weight, _inverseCurvature) = (T.All(weight), T.All(1) / _decay[9]);
        _quadratic.Scale(_weight);

        double* amplitude = record + (moved.Layout.Amplitude * T.Count);
        T depth = T.Load(record + (moved.Layout.Decay * T.Count));
        Wide<T> value = new Wide<T>(_phase[0] - T.All(carrierPhase), _decay[0] - depth).ExpI();
        value *= new Wide<T>(T.Load(amplitude), T.Load(amplitude + T.Count));
        _change22 = Change(9);
        Ratios last = Along(3, 9, _change22);
        if (_grid.Length == 1)
        {
            Row(0, 0, value, last, _decay[0], _decay[3], _quadratic[0], _quadratic[3]);
            return;
        }

        (_change11, _change12) = (Change(7), Change(8));
        Ratios middle = Along(2, 7, _change11);
        Plane(0, value, middle, last);
        if (_grid.Length == 3)
        {
            Volume(value, middle, last);
        }
    }

    /// <summary>
    /// One line of points from the start outwards. With β·U as a quadratic in the index, its differences follow by addition.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Ray(
        double* sum, double* potential, long direction, long count, in Wide<T> first, in Wide<T> firstRatio, T u, T du)
    {
        Wide<T> value = first, ratio = firstRatio, change = _change22;
        T weight = _weight, ddu = _quadratic[9];
        long step = direction * _stride, imaginary = _imaginary;
        if (_defectOnly)
        {
            for (; count > 0; count--, sum += step, potential += direction)
            {
                T rest = T.MulAdd(weight, T.All(*potential), -u);
                T.Store(sum, T.MulAdd(rest, value.Im, T.Load(sum)));
                T.Store(sum + imaginary, T.MulAdd(-rest, value.Re, T.Load(sum + imaginary)));
                (value, ratio, u, du) = (value * ratio, ratio * change, u + du, du + ddu);
            }

            return;
        }

        for (; count > 0; count--, sum += step, potential += direction)
        {
            T rest = T.MulAdd(weight, T.All(*potential), -u);
            T.Store(sum, T.MulAdd(rest, value.Im, value.Re) + T.Load(sum));
            T.Store(sum + imaginary, T.MulAdd(-rest, value.Re, value.Im) + T.Load(sum + imaginary));
            (value, ratio, u, du) = (value * ratio, ratio * change, u + du, du + ddu);
        }
    }

    /// <summary>The row at (i, j), given the value and slope of the decay and of β·U at its starting point.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Row(int i, int j, in Wide<T> value, in Ratios ratios, T decay, T decaySlope, T u, T uSlope)
    {
        T curvature = _decay[9], square = T.MulAdd(decaySlope, decaySlope, T.All(-2) * curvature * decay);
        T root = T.IfLess(default, square, T.Sqrt(square), T.All(double.NegativeInfinity)), scale = _inverseCurvature;
        double ahead = T.Largest((root - decaySlope) * scale), behind = T.Largest((root + decaySlope) * scale);
        if (!(ahead + behind > 0))
        {
            return;
        }

        long forward = double.ConvertToIntegerNative<long>(double.MinNative(ahead + 1, _reach.Count[2]));
        long backward = double.ConvertToIntegerNative<long>(double.MinNative(behind, _reach.First[2]));
        double* sum = _sumsAtStart + ((((long)i * _box.Count[1]) + j) * _box.Count[2] * _stride);
        double* potential = _potentialAtStart + ((((long)i * (_grid.Length > 1 ? _grid[^2].Points : 0)) + j) * _grid[^1].Points);
        T half = T.All(0.5) * _quadratic[9], back = half - uSlope;
        Ray(sum, potential, 1, forward, value, ratios.Forward, u, half + uSlope);
        Ray(sum - _stride, potential - 1, -1, backward, value * ratios.Backward, ratios.Backward * _change22, u + back,
            back + _quadratic[9]);
    }

    [MethodImpl(Lanes.Hot)]
    private readonly void Plane(int i, in Wide<T> start, in Ratios middle, in Ratios last)
    {
        Section decay = _decay.At(T.All(i)), u = _quadratic.At(T.All(i));
        Row(i, 0, start, last, decay.Value, decay.Slope2, u.Value, u.Slope2);
        Wide<T> inverse = _change12.Reciprocal();
        for (int direction = 1; direction >= -1; direction -= 2)
        {
            Wide<T> value = start, ratio = direction > 0 ? middle.Forward : middle.Backward;
            Ratios row = last, shear = direction > 0 ? new(_change12, inverse) : new(inverse, _change12);
            for (int n = 1, count = direction > 0 ? _reach.Count[1] - 1 : _reach.First[1]; n <= count; n++)
            {
                (value, ratio, row) = (value * ratio, ratio * _change11, row.Times(shear));
                T j = T.All(direction * n), half = T.All(0.5) * j;
                Row(
                    i,
                    direction * n,
                    value,
                    row,
                    T.MulAdd(j, T.MulAdd(half, _decay[7], decay.Slope1), decay.Value),
                    T.MulAdd(j, _decay[8], decay.Slope2),
                    T.MulAdd(j, T.MulAdd(half, _quadratic[7], u.Slope1), u.Value),
                    T.MulAdd(j, _quadratic[8], u.Slope2));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private readonly void Volume(in Wide<T> start, in Ratios middle, in Ratios last)
    {
        Wide<T> change = Change(4), change01 = Change(5), change02 = Change(6);
        Ratios first = Along(1, 4, change), shear1 = new(change01, change01.Reciprocal()),
            shear2 = new(change02, change02.Reciprocal());
        for (int direction = 1; direction >= -1; direction -= 2)
        {
            Wide<T> value = start, ratio = direction > 0 ? first.Forward : first.Backward;
            Ratios column = middle, row = last;
            for (int n = 1, count = direction > 0 ? _reach.Count[0] - 1 : _reach.First[0]; n <= count; n++)
            {
                (value, ratio, column, row) = (value * ratio, ratio * change, column.Times(shear1), row.Times(shear2));
                Plane(direction * n, value, column, row);
            }

            (shear1, shear2) = (new(shear1.Backward, shear1.Forward), new(shear2.Backward, shear2.Forward));
        }
    }

    /// <summary>
    /// Picks the starting point and expands the three quadratics about it. In <see cref="_reach"/>, First counts the points
    /// behind it and Count those from it on. Returns the carrier's phase there.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private double Centre(ThawedSum moved, int run, double* sums)
    {
        double* record = moved.Record(run);
        ThawedLayout layout = moved.Layout;
        ReadOnlySpan<Support> supports = moved.Supports(run);
        T* offset = stackalloc T[3];
        double carrierPhase = 0;
        long inBox = 0, inGrid = 0;
        for (int j = 0, axis = 3 - _grid.Length; j < _grid.Length; j++, axis++)
        {
            Band band = _grid[j];
            int low = _box.First[axis], high = low + _box.Count[axis] - 1;
            double scale = 1 / band.Spacing;
            int start = Math.Clamp((int)(((supports[j].Centre - band.Origin) * scale) + 0.5), low, high);
            _reach.First[axis] = start - Math.Clamp((int)((supports[j].Position.Min - band.Origin) * scale) + 1, low, start);
            _reach.Count[axis] = Math.Clamp((int)((supports[j].Position.Max - band.Origin) * scale), start, high) + 1 - start;
            offset[j] = T.All(start * band.Spacing) - (T.Load(record + (j * T.Count)) - T.All(band.Origin));
            carrierPhase += band.Carrier * start * band.Spacing;
            (inBox, inGrid) = ((inBox * _box.Count[axis]) + start - low, (inGrid * band.Points) + start);
        }

        _sumsAtStart = sums + (inBox * _stride);
        _potentialAtStart = _potential + inGrid;
        _phase.Shift(record + (layout.Phase * T.Count), offset, _grid);
        _decay.Shift(record + (layout.Decay * T.Count), offset, _grid);
        _quadratic.Shift(record + (layout.Quadratic * T.Count), offset, _grid);
        for (int j = 0; j < _grid.Length; j++)
        {
            _phase[4 - _grid.Length + j] -= T.All(_grid[j].Carrier * _grid[j].Spacing);
        }

        return carrierPhase;
    }

    private readonly Wide<T> Change(int term) => new Wide<T>(_phase[term], _decay[term]).ExpI();

    [MethodImpl(Lanes.Hot)]
    private readonly Ratios Along(int slope, int curvature, Wide<T> change)
    {
        T half = T.All(0.5);
        Wide<T> forward = new Wide<T>(
            T.MulAdd(half, _phase[curvature], _phase[slope]), T.MulAdd(half, _decay[curvature], _decay[slope])).ExpI();
        return new(forward, change * forward.Reciprocal());
    }

    [method: MethodImpl(Lanes.Inline)]
    private readonly struct Ratios(Wide<T> forward, Wide<T> backward)
    {
        public readonly Wide<T> Forward = forward;
        public readonly Wide<T> Backward = backward;

        [MethodImpl(Lanes.Inline)]
        public Ratios Times(in Ratios other) => new(Forward * other.Forward, Backward * other.Backward);
    }

    private readonly record struct Section(T Value, T Slope1, T Slope2);

    /// <summary>
    /// Value; slopes 0, 1, 2; second derivatives 00, 01, 02, 11, 12, 22. With fewer coordinates the first axes are zero.
    /// </summary>
    [InlineArray(10)]
    private struct Quadric
    {
        private T _term;

        [MethodImpl(Lanes.Hot)]
        public void Shift(double* terms, T* offset, ReadOnlySpan<Band> grid)
        {
            int d = grid.Length, pad = 3 - d;
            T value = T.Load(terms);
            for (int i = 0; i < d; i++)
            {
                T slope = T.Load(terms + ((1 + i) * T.Count)), bend = default;
                for (int j = 0; j < d; j++)
                {
                    T second = T.Load(terms + (Potentials.Potential.HessianRow(d, i, j) * T.Count));
                    bend = T.MulAdd(second, offset[j], bend);
                    this[Potentials.Potential.HessianRow(3, pad + i, pad + j)] =
                        second * T.All(grid[i].Spacing * grid[j].Spacing);
                }

                value = T.MulAdd(T.MulAdd(T.All(0.5), bend, slope), offset[i], value);
                this[1 + pad + i] = (slope + bend) * T.All(grid[i].Spacing);
            }

            this[0] = value;
        }

        [MethodImpl(Lanes.Inline)]
        public void Scale(T factor)
        {
            for (int term = 0; term < 10; term++)
            {
                this[term] *= factor;
            }
        }

        [MethodImpl(Lanes.Inline)]
        public readonly Section At(T i) => new(
            T.MulAdd(i, T.MulAdd(T.All(0.5) * i, this[4], this[1]), this[0]), T.MulAdd(i, this[5], this[2]),
            T.MulAdd(i, this[6], this[3]));
    }
}
