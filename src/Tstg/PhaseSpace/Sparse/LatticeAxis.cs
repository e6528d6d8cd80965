using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>The points Origin + k·Spacing, for every integer k that falls within the bounds.</summary>
internal readonly record struct Comb(double Origin, double Spacing, Interval Bounds)
{
    public double this[int index] => Origin + (index * Spacing);

    /// <summary>The number of points, if the bounds are finite.</summary>
    public int Cells => (int)Math.Round(Bounds.Length / Spacing);

    public Comb Staggered => this with { Origin = Origin + (Spacing / 2) };

    /// <summary>The indices of the points in a range, whatever the bounds.</summary>
    public (int First, int Count) Within(Interval range)
    {
        double first = Math.Ceiling((range.Min - Origin) / Spacing), last = Math.Floor((range.Max - Origin) / Spacing);
        return Math.Abs(first) + Math.Abs(last) < int.MaxValue / 2
            ? ((int)first, (int)Math.Max(last - first + 1, 0))
            : throw new OverflowException("The state has moved beyond the lattice's indices.");
    }

    public bool Holds(int index) => this[index] >= Bounds.Min && this[index] <= Bounds.Max;
}

/// <summary>One coordinate of a lattice of Gaussians (a/π)^(1/4) exp(−a y²/2 + i p y), y = x − q, for ε = 1.</summary>
/// <param name="Width">a = Im C.</param>
/// <param name="Position">The centres q.</param>
/// <param name="Momentum">The momenta p.</param>
internal readonly record struct LatticeAxis(double Width, Comb Position, Comb Momentum)
{
    /// <summary>The quadrature weight Δq·Δp/2π, the inverse of the redundancy.</summary>
    public double Weight => Position.Spacing * Momentum.Spacing / (2 * Math.PI);

    /// <summary>The Poisson sum Σ exp(−λ²/4) over the dual points λ ≠ 0 that the spacing in position leaves.</summary>
    public double PositionAliasing => Theta(Math.PI * Math.PI / (Width * Position.Spacing * Position.Spacing));

    public double MomentumAliasing => Theta(Math.PI * Math.PI * Width / (Momentum.Spacing * Momentum.Spacing));

    /// <summary>The copy half a cell away in position and in momentum.</summary>
    public LatticeAxis Staggered => new(Width, Position.Staggered, Momentum.Staggered);

    /// <summary>The unbounded lattice of this redundancy whose two spacings alias equally.</summary>
    public static LatticeAxis Balanced(double width, double redundancy)
    {
        double spacing = Math.Sqrt(2 * Math.PI / (redundancy * width));
        return new(width, new(0, spacing, Interval.Everything), new(0, spacing * width, Interval.Everything));
    }

    /// <summary>The distance at which the Gaussian has fallen by exp(−depth).</summary>
    public double Radius(double depth) => Math.Sqrt(2 * depth / Width);

    public double MomentumRadius(double depth) => Math.Sqrt(2 * depth * Width);

    /// <summary>|g| at these offsets from its centre.</summary>
    [MethodImpl(Lanes.Inline)]
    public T Window<T>(T offset)
        where T : unmanaged, ILanes<T> =>
            T.All(Math.Sqrt(Math.Sqrt(Width / Math.PI))) * T.Exp(T.All(-Width / 2) * offset * offset);

    private static double Theta(double exponent)
    {
        double sum = 0;
        for (int n = 1; n < 1000 && exponent * ((n * n) - 1) < 40; n++)
        {
            sum += 2 * Math.Exp(-exponent * n * n);
        }

        return sum;
    }
}
