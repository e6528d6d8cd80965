using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>Complex arithmetic for inner loops, where the framework's operators would each be a call.</summary>
internal static class Scalars
{
    [MethodImpl(Lanes.Inline)]
    public static Complex Times(Complex a, Complex b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    [MethodImpl(Lanes.Inline)]
    public static Complex Times(double a, Complex b) => new(a * b.Real, a * b.Imaginary);
}
