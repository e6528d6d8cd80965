using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tstg.Numerics;

/// <summary>A computation written once for all vector widths.</summary>
internal interface IVectorLoop
{
    void Run<T>()
        where T : unmanaged, ILanes<T>;
}

/// <summary>Runs loops at the widest vector that the machine accelerates.</summary>
internal static class Lanes
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For inner loops: tiered compilation would run them unoptimised for much of a short run.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>Lanes of the widest register. Batches are multiples of it, so loops need no remainder loop.</summary>
    public const int Widest = 8;

    [ThreadStatic]
    private static int _forced;

    /// <summary>The lanes in use on this thread.</summary>
    public static int Count => _forced > 0 ? _forced
        : Vector512.IsHardwareAccelerated ? 8
        : Vector256.IsHardwareAccelerated ? 4
        : Vector128.IsHardwareAccelerated ? 2 : 1;

    /// <summary>The type that <see cref="Run"/> gives a loop.</summary>
    public static Type Register =>
        Count switch { 8 => typeof(Lanes512), 4 => typeof(Lanes256), 2 => typeof(Lanes128), _ => typeof(Lanes64) };

    public static int Pad(int count) => (count + Widest - 1) / Widest * Widest;

    public static void Run<TLoop>(ref TLoop loop)
        where TLoop : struct, IVectorLoop, allows ref struct
    {
        switch (Count)
        {
            case 8:
                loop.Run<Lanes512>();
                break;
            case 4:
                loop.Run<Lanes256>();
                break;
            case 2:
                loop.Run<Lanes128>();
                break;
            default:
                loop.Run<Lanes64>();
                break;
        }
    }

    /// <summary>Computes with 1, 2, 4 or 8 lanes on this thread, in software where the machine lacks them.</summary>
    public static TResult With<TResult>(int count, Func<TResult> compute)
    {
        int before = _forced;
        _forced = count;
        try
        {
            return compute();
        }
        finally
        {
            _forced = before;
        }
    }
}
