using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tstg.Numerics;

/// <summary>A 128-bit register.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> _value = value;

    public static int Count => 2;

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator -(Lanes128 a) => new(-a._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 All(double value) => new(Vector128.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static void Store(double* target, Lanes128 value) => value._value.Store(target);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 MulAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a._value, b._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Exp(Lanes128 a) => new(Vector128.Exp(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Log(Lanes128 a) => new(Vector128.Log(a._value));

    [MethodImpl(Lanes.Inline)]
    public static (Lanes128 Sin, Lanes128 Cos) SinCos(Lanes128 a) =>
        WideMath.TrySinCos(a, out var sin, out var cos) ? (sin, cos) : AnySinCos(a);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 IfLess(Lanes128 a, Lanes128 b, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(Lanes.Inline)]
    public static double Sum(Lanes128 a) => Vector128.Sum(a._value);

    [MethodImpl(Lanes.Inline)]
    public static double Largest(Lanes128 a) => double.MaxNative(a._value[0], a._value[1]);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (Lanes128 Sin, Lanes128 Cos) AnySinCos(Lanes128 a)
    {
        var (sin, cos) = Vector128.SinCos(a._value);
        return (new(sin), new(cos));
    }
}
