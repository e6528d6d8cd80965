using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>One lane: the scalar code that the vector widths are tested against.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes64(double value) : ILanes<Lanes64>
{
    private readonly double _value = value;

    public static int Count => 1;

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 operator +(Lanes64 a, Lanes64 b) => new(a._value + b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 operator -(Lanes64 a, Lanes64 b) => new(a._value - b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 operator *(Lanes64 a, Lanes64 b) => new(a._value * b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 operator /(Lanes64 a, Lanes64 b) => new(a._value / b._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 operator -(Lanes64 a) => new(-a._value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 All(double value) => new(value);

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 Load(double* source) => new(*source);

    [MethodImpl(Lanes.Inline)]
    public static void Store(double* target, Lanes64 value) => *target = value._value;

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 MulAdd(Lanes64 a, Lanes64 b, Lanes64 c) =>
        new(double.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 Max(Lanes64 a, Lanes64 b) => new(double.MaxNative(a._value, b._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 Abs(Lanes64 a) => new(Math.Abs(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 Sqrt(Lanes64 a) => new(Math.Sqrt(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 Exp(Lanes64 a) => new(Math.Exp(a._value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 Log(Lanes64 a) => new(Math.Log(a._value));

    [MethodImpl(Lanes.Inline)]
    public static (Lanes64 Sin, Lanes64 Cos) SinCos(Lanes64 a)
    {
        var (sin, cos) = Math.SinCos(a._value);
        return (new(sin), new(cos));
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes64 IfLess(Lanes64 a, Lanes64 b, Lanes64 then, Lanes64 otherwise) =>
        a._value < b._value ? then : otherwise;

    [MethodImpl(Lanes.Inline)]
    public static double Sum(Lanes64 a) => a._value;

    [MethodImpl(Lanes.Inline)]
    public static double Largest(Lanes64 a) => a._value;
}
