using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>
/// The Fourier transform of one length 2^a 3^b 5^c on a tile: <see cref="Lanes.Widest"/> lines side by side, one to a lane. It
/// works in place by decimation in frequency, and leaves the frequencies in a scrambled order, from which the inverse starts.
/// </summary>
internal sealed unsafe class TileTransform
{
    /// <summary>The numbers for one point of all lines: their real parts, then their imaginary parts.</summary>
    public const int Row = 2 * Lanes.Widest;

    // Blocks of more rows than fit the first-level cache are finished one by one.
    private const int CachedRows = 160;

    private static readonly ConcurrentDictionary<int, TileTransform> Known = [];

    private readonly (int Radix, int Length, double[] Twiddles)[] _levels;

    private TileTransform(int length)
    {
        List<(int, int, double[])> levels = [];
        Frequencies = new int[length];
        for (int left = length; left > 1;)
        {
            int radix = Array.Find([4, 3, 5, 2], factor => left % factor == 0), part = left / radix;
            var twiddles = new double[2 * left];
            for (int i = 0; i < left; i++)
            {
                (twiddles[(2 * i) + 1], twiddles[2 * i]) = double.SinCosPi(-2.0 * (i / radix) * (i % radix) / left);
            }

            for (int row = 0; row < length; row++)
            {
                Frequencies[row] += row / part % radix * (length / left);
            }

            levels.Add((radix, left, twiddles));
            left = part;
        }

        _levels = [.. levels];
    }

    /// <summary>The frequency, from 0 up, that each row holds after the transform.</summary>
    public int[] Frequencies { get; }

    public static TileTransform Of(int length) => Known.GetOrAdd(length, length => new(length));

    public void Forward<T>(double* tile)
        where T : unmanaged, ILanes<T> => Transform<T>(tile, 0, Frequencies.Length, inverse: false);

    /// <summary>Without the factor 1/length.</summary>
    public void Inverse<T>(double* tile)
        where T : unmanaged, ILanes<T> => Transform<T>(tile, 0, Frequencies.Length, inverse: true);

    /// <summary>
    /// One level and all below it, on some rows. The inverse runs them backwards, with real and imaginary parts swapped.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Transform<T>(double* tile, int level, int rows, bool inverse)
        where T : unmanaged, ILanes<T>
    {
        if (level == _levels.Length)
        {
            return;
        }

        var (radix, length, twiddles) = _levels[level];
        int below = rows > CachedRows ? length / radix : rows;
        for (int first = 0; inverse && first < rows; first += below)
        {
            Transform<T>(tile + (first * Row), level + 1, below, inverse);
        }

        fixed (double* factors = twiddles)
        {
            var pass = new Pass(tile + (inverse ? Lanes.Widest : 0), rows, length, length / radix, factors, inverse);
            switch (radix)
            {
                case 4:
                    Butterflies<T, Four>(pass);
                    break;
                case 3:
                    Butterflies<T, Three>(pass);
                    break;
                case 5:
                    Butterflies<T, Five>(pass);
                    break;
                default:
                    Butterflies<T, Two>(pass);
                    break;
            }
        }

        for (int first = 0; !inverse && first < rows; first += below)
        {
            Transform<T>(tile + (first * Row), level + 1, below, inverse);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void Butterflies<T, TRadix>(in Pass pass)
        where T : unmanaged, ILanes<T>
        where TRadix : struct, IRadix
    {
        long apart = pass.Part * Row, imaginary = pass.IsInverse ? -Lanes.Widest : Lanes.Widest, block = pass.Length * Row;
        double* end = pass.Tile + (pass.Rows * Row);
        for (int j = 0; j < pass.Part; j++)
        {
            double* twiddles = pass.Twiddles + (2 * j * TRadix.Legs);
            bool before = j > 0 && pass.IsInverse, after = j > 0 && !pass.IsInverse;
            for (double* row = pass.Tile + (j * Row); row < end; row += block)
            {
                for (double* at = row; at < row + Lanes.Widest; at += T.Count)
                {
                    Wide<T> a = Load<T>(at, imaginary), b = Load<T>(at + apart, imaginary);
                    Wide<T> c = TRadix.Legs > 2 ? Load<T>(at + (2 * apart), imaginary) : default;
                    Wide<T> d = TRadix.Legs > 3 ? Load<T>(at + (3 * apart), imaginary) : default;
                    Wide<T> e = TRadix.Legs > 4 ? Load<T>(at + (4 * apart), imaginary) : default;
                    if (before)
                    {
                        Twiddle<T, TRadix>(twiddles, ref b, ref c, ref d, ref e);
                    }

                    TRadix.Combine(ref a, ref b, ref c, ref d, ref e);
                    if (after)
                    {
                        Twiddle<T, TRadix>(twiddles, ref b, ref c, ref d, ref e);
                    }

                    Store(at, imaginary, a, true);
                    Store(at + apart, imaginary, b, true);
                    Store(at + (2 * apart), imaginary, c, TRadix.Legs > 2);
                    Store(at + (3 * apart), imaginary, d, TRadix.Legs > 3);
                    Store(at + (4 * apart), imaginary, e, TRadix.Legs > 4);
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Twiddle<T, TRadix>(double* twiddles, ref Wide<T> b, ref Wide<T> c, ref Wide<T> d, ref Wide<T> e)
        where T : unmanaged, ILanes<T>
        where TRadix : struct, IRadix
    {
        b *= new Wide<T>(T.All(twiddles[2]), T.All(twiddles[3]));
        c = TRadix.Legs > 2 ? c * new Wide<T>(T.All(twiddles[4]), T.All(twiddles[5])) : c;
        d = TRadix.Legs > 3 ? d * new Wide<T>(T.All(twiddles[6]), T.All(twiddles[7])) : d;
        e = TRadix.Legs > 4 ? e * new Wide<T>(T.All(twiddles[8]), T.All(twiddles[9])) : e;
    }

    [MethodImpl(Lanes.Inline)]
    private static Wide<T> Load<T>(double* at, long imaginary)
        where T : unmanaged, ILanes<T> => new(T.Load(at), T.Load(at + imaginary));

    [MethodImpl(Lanes.Inline)]
    private static void Store<T>(double* at, long imaginary, Wide<T> value, bool isUsed)
        where T : unmanaged, ILanes<T>
    {
        if (isUsed)
        {
            T.Store(at, value.Re);
            T.Store(at + imaginary, value.Im);
        }
    }

    private readonly struct Pass(double* tile, int rows, int length, int part, double* twiddles, bool isInverse)
    {
        public readonly double* Tile = tile;
        public readonly double* Twiddles = twiddles;
        public readonly int Rows = rows;
        public readonly int Length = length;
        public readonly int Part = part;
        public readonly bool IsInverse = isInverse;
    }
}
