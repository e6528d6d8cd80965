using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

internal static class WideMath
{
    // Adding and subtracting this rounds to the nearest integer.
    private const double Rounder = 6755399441055744.0;

    // π in three parts. The first two have 26 bits, so their products with an integer below 2²⁷ are exact.
    private const double PiHigh = 3.1415926218032837;
    private const double PiMiddle = 3.1786509424591713e-8;
    private const double PiLow = 1.2246467991473532e-16;
    private const double LargestAngle = 4e8;

    /// <summary>first, first + step, first + 2·step, … across the lanes.</summary>
    [MethodImpl(Lanes.Inline)]
    public static unsafe T Ramp<T>(double first, double step)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* indices = (ReadOnlySpan<double>)[0, 1, 2, 3, 4, 5, 6, 7])
        {
            return T.MulAdd(T.Load(indices), T.All(step), T.All(first));
        }
    }

    /// <summary>
    /// Both to an absolute error of a few 1e-16, at half the cost of the framework's, which also keeps the relative error small
    /// near their zeros. The angle is reduced to [−π/2, π/2], where the Taylor series need eleven terms. Returns false, and
    /// nothing of use, if any angle is too large for that.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static bool TrySinCos<T>(T angle, out T sin, out T cos)
        where T : unmanaged, ILanes<T>
    {
        T rounder = T.All(Rounder), turns = T.MulAdd(angle, T.All(1 / Math.PI), rounder) - rounder;
        T x = T.MulAdd(turns, T.All(-PiLow), T.MulAdd(turns, T.All(-PiMiddle), T.MulAdd(turns, T.All(-PiHigh), angle)));
        T odd = T.Abs(T.MulAdd(T.MulAdd(turns, T.All(0.5), rounder) - rounder, T.All(-2), turns));
        T sign = T.MulAdd(odd, T.All(-2), T.All(1)), square = x * x;
        T s = T.MulAdd(T.All(1 / 51090942171709440000.0), square, T.All(-1 / 121645100408832000.0));
        T c = T.MulAdd(T.All(1 / 2432902008176640000.0), square, T.All(-1 / 6402373705728000.0));
        (s, c) = (T.MulAdd(s, square, T.All(1 / 355687428096000.0)), T.MulAdd(c, square, T.All(1 / 20922789888000.0)));
        (s, c) = (T.MulAdd(s, square, T.All(-1 / 1307674368000.0)), T.MulAdd(c, square, T.All(-1 / 87178291200.0)));
        (s, c) = (T.MulAdd(s, square, T.All(1 / 6227020800.0)), T.MulAdd(c, square, T.All(1 / 479001600.0)));
        (s, c) = (T.MulAdd(s, square, T.All(-1 / 39916800.0)), T.MulAdd(c, square, T.All(-1 / 3628800.0)));
        (s, c) = (T.MulAdd(s, square, T.All(1 / 362880.0)), T.MulAdd(c, square, T.All(1 / 40320.0)));
        (s, c) = (T.MulAdd(s, square, T.All(-1 / 5040.0)), T.MulAdd(c, square, T.All(-1 / 720.0)));
        (s, c) = (T.MulAdd(s, square, T.All(1 / 120.0)), T.MulAdd(c, square, T.All(1 / 24.0)));
        (s, c) = (T.MulAdd(s, square, T.All(-1 / 6.0)), T.MulAdd(c, square, T.All(-0.5)));
        sin = sign * T.MulAdd(s * square, x, x);
        cos = sign * T.MulAdd(c, square, T.All(1));
        return T.Largest(T.IfLess(T.Abs(angle), T.All(LargestAngle), default, T.All(1))) == 0;
    }
}
