using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tstg.Bench.Study;

/// <summary>The reference's own FFT: Stockham's passes of radix 4, 2 and 3, on two complex numbers at a time.</summary>
internal static class Stockham
{
    public const int Forward = -1;
    public const int Backward = 1;

    private const int Smallest = 16;
    private static readonly ConcurrentDictionary<int, Complex[]> Roots = new();

    /// <summary>The smallest size 2ᵃ or 3·2ᵃ that is at least this.</summary>
    public static int Size(double least)
    {
        int power = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(Math.Ceiling(least), Smallest, 1 << 28));
        return power > Smallest && power / 4 * 3 >= least ? power / 4 * 3 : power;
    }

    /// <summary>In place, aₘ ← Σⱼ aⱼ exp(sign·2πi jm/n) along an axis of n points that lie a stride apart.</summary>
    public static void Transform(Complex[] values, int n, int stride, int sign, Complex[]? scratch = null)
    {
        Complex[] roots = Roots.GetOrAdd(n, size => [.. Enumerable.Range(0, size).Select(j => Root(j, size))]);
        Complex[] from = values, to = scratch ?? new Complex[values.Length];
        for (int rest = n, radix; rest > 1; rest /= radix)
        {
            radix = rest % 4 == 0 ? 4 : rest % 2 == 0 ? 2 : 3;
            for (int start = 0; start < values.Length; start += n * stride)
            {
                Pass(from.AsSpan(start, n * stride), to.AsSpan(start, n * stride), roots, rest, radix, sign);
            }

            (from, to) = (to, from);
        }

        if (from != values)
        {
            from.CopyTo(values, 0);
        }
    }

    private static Complex Root(int j, int n) => new(double.CosPi(2.0 * j / n), double.SinPi(2.0 * j / n));

    // y[q + s(rp + k)] = ω^(pk) Σⱼ x[q + s(p + jm)] exp(±2πi jk/r), with m = n/r and ω = exp(±2πi/n).
    private static void Pass(Span<Complex> from, Span<Complex> to, Complex[] roots, int n, int radix, int sign)
    {
        int s = from.Length / n, m = n / radix, step = roots.Length / n, gap = s * m;
        bool single = s == 1;
        Vector256<double> i = Vector256.Create(-1.0, 1, -1, 1) * sign;
        for (int p = 0; p < m; p++)
        {
            Twiddle w1 = new(roots[p * step], i), w2 = new(roots[radix > 2 ? 2 * p * step : 0], i);
            Twiddle w3 = new(roots[radix > 3 ? 3 * p * step : 0], i);
            ref Complex x = ref from[s * p], y = ref to[s * radix * p];
            for (int q = 0; q < s; q += 2)
            {
                Vector256<double> a = Load(ref x, q, single), b = Load(ref x, q + gap, single);
                if (radix == 4)
                {
                    Vector256<double> c = Load(ref x, q + (2 * gap), single), d = Load(ref x, q + (3 * gap), single);
                    Vector256<double> even = a + c, odd = b + d, turned = Swap(b - d) * i;
                    Store(even + odd, ref y, q, single);
                    Store(w1.Times(a - c + turned), ref y, q + s, single);
                    Store(w2.Times(even - odd), ref y, q + (2 * s), single);
                    Store(w3.Times(a - c - turned), ref y, q + (3 * s), single);
                }
                else if (radix == 2)
                {
                    Store(a + b, ref y, q, single);
                    Store(w1.Times(a - b), ref y, q + s, single);
                }
                else
                {
                    Vector256<double> c = Load(ref x, q + (2 * gap), single);
                    Vector256<double> middle = a - ((b + c) * 0.5), turned = Swap(b - c) * i * (Math.Sqrt(3) / 2);
                    Store(a + b + c, ref y, q, single);
                    Store(w1.Times(middle + turned), ref y, q + s, single);
                    Store(w2.Times(middle - turned), ref y, q + (2 * s), single);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Swap(Vector256<double> z) => Vector256.Shuffle(z, Vector256.Create(1L, 0, 3, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load(ref Complex first, int index, bool single)
    {
        ref double at = ref Unsafe.As<Complex, double>(ref Unsafe.Add(ref first, index));
        return single ? Vector128.LoadUnsafe(ref at).ToVector256() : Vector256.LoadUnsafe(ref at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector256<double> z, ref Complex first, int index, bool single)
    {
        ref double at = ref Unsafe.As<Complex, double>(ref Unsafe.Add(ref first, index));
        if (single)
        {
            z.GetLower().StoreUnsafe(ref at);
        }
        else
        {
            z.StoreUnsafe(ref at);
        }
    }

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Twiddle(Complex root, Vector256<double> i)
    {
        private readonly Vector256<double> _real = Vector256.Create(root.Real), _imaginary = i * root.Imaginary;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<double> Times(Vector256<double> z) => (z * _real) + (Swap(z) * _imaginary);
    }
}
