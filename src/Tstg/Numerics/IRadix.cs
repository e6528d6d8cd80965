using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>The Fourier sum of a few numbers, in place. Those beyond its legs are left alone.</summary>
internal interface IRadix
{
    static abstract int Legs { get; }

    static abstract void Combine<T>(ref Wide<T> a, ref Wide<T> b, ref Wide<T> c, ref Wide<T> d, ref Wide<T> e)
        where T : unmanaged, ILanes<T>;

    /// <summary>x − iy and x + iy.</summary>
    [MethodImpl(Lanes.Inline)]
    static void Cross<T>(Wide<T> x, Wide<T> y, out Wide<T> minus, out Wide<T> plus)
        where T : unmanaged, ILanes<T>
    {
        minus = new(x.Re + y.Im, x.Im - y.Re);
        plus = new(x.Re - y.Im, x.Im + y.Re);
    }
}

internal readonly struct Two : IRadix
{
    public static int Legs => 2;

    [MethodImpl(Lanes.Inline)]
    public static void Combine<T>(ref Wide<T> a, ref Wide<T> b, ref Wide<T> c, ref Wide<T> d, ref Wide<T> e)
        where T : unmanaged, ILanes<T> => (a, b) = (a + b, a - b);
}

internal readonly struct Three : IRadix
{
    private const double Sin = 0.8660254037844386;

    public static int Legs => 3;

    [MethodImpl(Lanes.Inline)]
    public static void Combine<T>(ref Wide<T> a, ref Wide<T> b, ref Wide<T> c, ref Wide<T> d, ref Wide<T> e)
        where T : unmanaged, ILanes<T>
    {
        Wide<T> sum = b + c;
        IRadix.Cross(a - (sum * T.All(0.5)), (b - c) * T.All(Sin), out b, out c);
        a += sum;
    }
}

internal readonly struct Four : IRadix
{
    public static int Legs => 4;

    [MethodImpl(Lanes.Inline)]
    public static void Combine<T>(ref Wide<T> a, ref Wide<T> b, ref Wide<T> c, ref Wide<T> d, ref Wide<T> e)
        where T : unmanaged, ILanes<T>
    {
        Wide<T> even = a + c, odd = b + d;
        IRadix.Cross(a - c, b - d, out b, out d);
        (a, c) = (even + odd, even - odd);
    }
}

internal readonly struct Five : IRadix
{
    // Of a fifth of a turn, and of two.
    private const double Cos1 = 0.30901699437494745, Sin1 = 0.9510565162951535;
    private const double Cos2 = -0.8090169943749475, Sin2 = 0.5877852522924731;

    public static int Legs => 5;

    [MethodImpl(Lanes.Inline)]
    public static void Combine<T>(ref Wide<T> a, ref Wide<T> b, ref Wide<T> c, ref Wide<T> d, ref Wide<T> e)
        where T : unmanaged, ILanes<T>
    {
        Wide<T> outer = b + e, inner = c + d, outerGap = b - e, innerGap = c - d;
        IRadix.Cross(a + Mix(Cos1, outer, Cos2, inner), Mix(Sin1, outerGap, Sin2, innerGap), out b, out e);
        IRadix.Cross(a + Mix(Cos2, outer, Cos1, inner), Mix(Sin2, outerGap, -Sin1, innerGap), out c, out d);
        a += outer + inner;
    }

    [MethodImpl(Lanes.Inline)]
    private static Wide<T> Mix<T>(double p, Wide<T> x, double q, Wide<T> y)
        where T : unmanaged, ILanes<T> =>
        new(T.MulAdd(T.All(p), x.Re, T.All(q) * y.Re), T.MulAdd(T.All(p), x.Im, T.All(q) * y.Im));
}
