using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>One complex number per lane, real and imaginary parts apart.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly struct Wide<T>(T re, T im)
    where T : unmanaged, ILanes<T>
{
    public readonly T Re = re;
    public readonly T Im = im;

    [MethodImpl(Lanes.Inline)]
    public static Wide<T> operator +(Wide<T> a, Wide<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Lanes.Inline)]
    public static Wide<T> operator -(Wide<T> a, Wide<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(Lanes.Inline)]
    public static Wide<T> operator *(Wide<T> a, Wide<T> b) =>
        new(T.MulAdd(a.Re, b.Re, -(a.Im * b.Im)), T.MulAdd(a.Re, b.Im, a.Im * b.Re));

    [MethodImpl(Lanes.Inline)]
    public static Wide<T> operator *(Wide<T> a, T b) => new(a.Re * b, a.Im * b);

    [MethodImpl(Lanes.Inline)]
    public T SquaredModulus() => T.MulAdd(Re, Re, Im * Im);

    [MethodImpl(Lanes.Inline)]
    public Wide<T> Reciprocal() => new Wide<T>(Re, -Im) * (T.All(1) / SquaredModulus());

    /// <summary>exp(i·z).</summary>
    [MethodImpl(Lanes.Hot)]
    public Wide<T> ExpI()
    {
        T modulus = T.Exp(-Im);
        var (sin, cos) = T.SinCos(Re);
        return new(modulus * cos, modulus * sin);
    }
}
