namespace Tstg.Grids;

/// <summary>A box in phase space.</summary>
/// <param name="Position">A range for each coordinate.</param>
/// <param name="Momentum">A range for each momentum.</param>
public sealed record PhaseBox(IReadOnlyList<Interval> Position, IReadOnlyList<Interval> Momentum)
{
    /// <summary>For ε = 1, the volume in Planck cells, which is the number of points that a grid for the box needs.</summary>
    internal double Cells => Position.Zip(Momentum, (q, p) => q.Length * p.Length / (2 * Math.PI)).Aggregate((a, b) => a * b);

    internal PhaseBox Union(PhaseBox other) => new(
        [.. Position.Zip(other.Position, (a, b) => a.Union(b))],
        [.. Momentum.Zip(other.Momentum, (a, b) => a.Union(b))]);
}
