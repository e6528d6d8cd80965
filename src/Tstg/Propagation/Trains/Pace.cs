using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Propagation.Trains;

/// <summary>The order of the splitting and the length of a leg, which is two of its steps.</summary>
/// <param name="Order">The order.</param>
/// <param name="Leg">The longest leg.</param>
/// <param name="Patience">The legs to wait, after one was too long, before a longer one is tried.</param>
internal readonly record struct Pace(int Order, double Leg, int Patience = 0)
{
    // A leg of order 4 costs as much as this many of order 2.
    private const int CostRatio = 4;
    private const int Wait = 6;

    /// <summary>The legs that fill a span: one of 1, 2, 3, 4, 6, 8, 12, …, so that few kernels are ever built.</summary>
    public long Legs(double span)
    {
        long count = Steps.Count(span, Leg), power = (long)BitOperations.RoundUpToPowerOf2((ulong)count);
        return power >= 4 && 4 * count <= 3 * power ? power / 4 * 3 : power;
    }

    /// <summary>The pace after a leg whose error was this multiple of its allowance, and which must be done again.</summary>
    public Pace Slower(double leg, double excess, double interval, bool mayRaiseOrder)
    {
        double shorter = leg * Math.Clamp(0.9 * Math.Pow(excess, -1.0 / Order), 0.1, 0.75);
        return mayRaiseOrder && Order == 2 && CostRatio * shorter < interval
            ? new(4, Math.Min(interval, Math.Min(2 * leg, 4 * CostRatio * shorter)))
            : new(Order, shorter, Wait);
    }

    public Pace Halved(double leg) => new(Order, leg / 2, Wait);

    /// <summary>The pace after a leg that used this share of its allowance, beyond the noise of the truncations.</summary>
    public Pace After(double leg, double used) => this with
    {
        Leg = Patience > 0 ? Math.Min(Leg, 1.2 * leg) : leg * Math.Clamp(0.85 * Math.Pow(used, -1.0 / Order), 1, 2),
        Patience = Math.Max(0, Patience - 1),
    };
}
