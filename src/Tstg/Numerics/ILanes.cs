namespace Tstg.Numerics;

/// <summary>A SIMD register of doubles. Inner loops are generic over it, so each formula serves every vector width.</summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T All(double value);

    static abstract T Load(double* source);

    static abstract void Store(double* target, T value);

    /// <summary>a·b + c, fused where the hardware can.</summary>
    static abstract T MulAdd(T a, T b, T c);

    static abstract T Abs(T a);

    /// <summary>The larger value; which operand a NaN yields is up to the hardware.</summary>
    static abstract T Max(T a, T b);

    static abstract T Sqrt(T a);

    static abstract T Exp(T a);

    static abstract T Log(T a);

    static abstract (T Sin, T Cos) SinCos(T a);

    /// <summary>Lane by lane, a &lt; b ? then : otherwise.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    static abstract double Sum(T a);

    static abstract double Largest(T a);
}
