using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>
/// X[m] = Σ x[n] exp(−2πi m·n/N) in place on a contiguous tensor in C order whose sides are 2^a 3^b 5^c, and its inverse. The
/// frequencies of each axis are stored in the order of <see cref="Frequencies"/>. Any number of threads may use one at a time.
/// </summary>
/// <remarks>
/// A single line is folded into a matrix, whose columns are transformed, turned by twiddles, and then its rows.
/// </remarks>
internal sealed class Fft
{
    private const int Row = TileTransform.Row;

    private static readonly ConcurrentDictionary<int, Fft> Lines = [];

    private readonly FftPass[] _passes;
    private readonly double[]? _twiddles;
    private readonly int[][] _frequencies;

    private Fft(int[] shape)
    {
        Size = Tensor.Size(shape);
        int columns = shape.Length > 1 ? 0 : Enumerable.Range(1, 2 * (int)Math.Sqrt(Size)).Where(count => Size % count == 0)
            .MinBy(count => ((long)Lanes.Pad(count) * Lanes.Pad(Size / count), count + (Size / count)));
        int[] sides = shape.Length > 1 ? shape : [Size / columns, columns];
        _passes = [.. sides.Select((side, j) => new FftPass(side, Tensor.Size(sides.AsSpan(j + 1)), Size))];
        if (shape.Length > 1)
        {
            _frequencies = [.. _passes.Select(pass => Array.ConvertAll(pass.Frequencies, m => Signed(m, pass.Length)))];
            return;
        }

        var (outer, inner, line) = (_passes[0].Frequencies, _passes[1].Frequencies, new int[Size]);
        (_frequencies, _twiddles) = ([line], new double[_passes[0].Tiles * outer.Length * Row]);
        for (int i = 0; i < Size; i++)
        {
            var (row, column) = Math.DivRem(i, columns);
            int at = Place(column, row, outer.Length);
            (_twiddles[at + Lanes.Widest], _twiddles[at]) = double.SinCosPi(-2.0 * outer[row] * column / Size);
            line[i] = Signed(outer[row] + (outer.Length * inner[column]), Size);
        }
    }

    public int Size { get; }

    /// <summary>The tables of a line cost many transforms, so those of the latest few lengths are kept.</summary>
    public static Fft Of(params int[] shape)
    {
        const int Kept = 32;
        if (Lines.Count > Kept)
        {
            Lines.Clear();
        }

        return shape is [int length] ? Lines.GetOrAdd(length, length => new([length])) : new(shape);
    }

    /// <summary>
    /// The least length that holds this many points, and whose lines fill whole registers about as well as they can.
    /// </summary>
    public static int Length(double points)
    {
        int unit = points < 32 ? 2 : points < 96 ? 4 : points < 1024 ? 8 : 64;
        int length = Math.Max(1, (int)Math.Ceiling(points / unit));
        while (!IsLength(length))
        {
            length++;
        }

        return checked(length * unit);
    }

    /// <summary>Whether a length can be transformed.</summary>
    public static bool IsLength(int length)
    {
        foreach (int factor in (ReadOnlySpan<int>)[2, 3, 5])
        {
            while (length > 0 && length % factor == 0)
            {
                length /= factor;
            }
        }

        return length == 1;
    }

    /// <summary>The signed frequency, from −length/2 up, that is stored at each index of an axis.</summary>
    public int[] Frequencies(int axis) => _frequencies[axis];

    /// <summary>The values may be several arrays of this shape, one after the other; so for the other transforms.</summary>
    public void Forward(Block values, Workers workers)
    {
        for (int j = 0; j < _passes.Length; j++)
        {
            bool turns = j == 0 && _twiddles is not null;
            Run(j, values, PassSteps.Forward | (turns ? PassSteps.Multiply : 0), turns ? _twiddles : null, null, workers);
        }
    }

    /// <summary>Without the factor 1/<see cref="Size"/>.</summary>
    public void Inverse(Block values, Workers workers)
    {
        for (int j = _passes.Length - 1; j >= 0; j--)
        {
            bool turns = j == 0 && _twiddles is not null;
            Run(
                j, values, PassSteps.Inverse | (turns ? PassSteps.MultiplyByConjugate : 0), turns
                    ? _twiddles
                    : null, null, workers);
        }
    }

    /// <summary>
    /// The factors exp(i(c₀ + c₁m + c₂m²)) for the frequencies m of an axis, as <see cref="Filter"/> takes them.
    /// </summary>
    public double[] Phases(int axis, double c0, double c1, double c2)
    {
        int[] frequencies = _frequencies[axis];
        var angles = new double[Lanes.Pad(frequencies.Length)];
        for (int i = 0; i < frequencies.Length; i++)
        {
            angles[i] = c0 + (frequencies[i] * (c1 + (frequencies[i] * c2)));
        }

        var turns = new Block(1, angles.Length);
        Array.Fill(turns.Re, 1.0 / frequencies.Length);
        Blas.Turn(turns, angles, 1);
        return Factors(axis, turns);
    }

    /// <summary>A row with a factor for each stored frequency of an axis, as <see cref="Filter"/> takes them.</summary>
    [MethodImpl(Lanes.Hot)]
    public double[] Factors(int axis, Block row)
    {
        int count = _frequencies[axis].Length, columns = _passes[1].Length;
        if (_twiddles is null)
        {
            return [.. row.RealRow(0)[..count], .. row.ImaginaryRow(0)[..count]];
        }

        var factors = new double[_passes[1].Tiles * columns * Row];
        for (int line = 0, i = 0; i < count; line++)
        {
            for (int at = Place(line, 0, columns), end = i + columns; i < end; i++, at += Row)
            {
                (factors[at], factors[at + Lanes.Widest]) = (row.Re[row.Offset + i], row.Im[row.Offset + i]);
            }
        }

        return factors;
    }

    /// <summary>The places of the lowest and of the highest frequencies of an axis, as <see cref="Filter"/> takes them.</summary>
    public int[][] Rims(int axis, int width)
    {
        int[] frequencies = _frequencies[axis];
        int lowest = frequencies.Min(), highest = frequencies.Max(), columns = _passes[1].Length;
        return [Where(m => m < lowest + width), Where(m => m > highest - width)];

        int[] Where(Func<int, bool> holds) => [.. Enumerable.Range(0, frequencies.Length).Where(i => holds(frequencies[i]))
            .Select(i => _twiddles is null ? i : Place(i / columns, i % columns, columns)).Order()];
    }

    /// <summary>
    /// Transforms along one axis, multiplies by the factors, and transforms back without dividing by the length, all in one pass
    /// over the memory. Returns Σ|x|² of the parts in the two rims, if they are given.
    /// </summary>
    public (double Low, double High) Filter(Block values, int axis, double[] factors, int[][]? rims, Workers workers)
    {
        const PassSteps All = PassSteps.Forward | PassSteps.Multiply | PassSteps.Inverse;
        if (_twiddles is not null)
        {
            Run(0, values, PassSteps.Forward | PassSteps.Multiply, _twiddles, null, workers);
        }

        var (low, high) = Run(_twiddles is null ? axis : 1, values, All, factors, rims, workers);
        if (_twiddles is not null)
        {
            Run(0, values, PassSteps.MultiplyByConjugate | PassSteps.Inverse, _twiddles, null, workers);
        }

        return (low / _frequencies[axis].Length, high / _frequencies[axis].Length);
    }

    private static int Signed(int frequency, int length) => 2 * frequency < length ? frequency : frequency - length;

    /// <summary>Where a table in the form of tiles has the real part for a point of a line.</summary>
    private static int Place(int line, int point, int length) =>
        (((line / Lanes.Widest * length) + point) * Row) + (line % Lanes.Widest);

    private (double Low, double High) Run(
        int pass, Block values, PassSteps steps, double[]? factors, int[][]? rims, Workers workers)
    {
        double low = 0, high = 0;
        for (int first = 0; first < values.Rows * values.Columns; first += Size)
        {
            var (below, above) = _passes[pass].Run(values.Lines().Slice(0, 1, first, Size), steps, factors, rims, workers);
            (low, high) = (low + below, high + above);
        }

        return (low, high);
    }
}
