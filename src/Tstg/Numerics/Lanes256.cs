using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tstg.Numerics;

/// <summary>A 256-bit register.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> _value = value;

    public static int Count => 4;

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator -(Lanes256 a) => new(-a._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 All(double value) => new(Vector256.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static void Store(double* target, Lanes256 value) => value._value.Store(target);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 MulAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a._value, b._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Exp(Lanes256 a) => new(Vector256.Exp(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Log(Lanes256 a) => new(Vector256.Log(a._value));

    [MethodImpl(Lanes.Inline)]
    public static (Lanes256 Sin, Lanes256 Cos) SinCos(Lanes256 a) =>
        WideMath.TrySinCos(a, out var sin, out var cos) ? (sin, cos) : AnySinCos(a);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 IfLess(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(Lanes.Inline)]
    public static double Sum(Lanes256 a) => Vector256.Sum(a._value);

    [MethodImpl(Lanes.Inline)]
    public static double Largest(Lanes256 a) =>
        Lanes128.Largest(new(Vector128.MaxNative(a._value.GetLower(), a._value.GetUpper())));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (Lanes256 Sin, Lanes256 Cos) AnySinCos(Lanes256 a)
    {
        var (sin, cos) = Vector256.SinCos(a._value);
        return (new(sin), new(cos));
    }
}
