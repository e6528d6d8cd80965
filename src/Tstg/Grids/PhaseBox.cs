namespace Tstg.Grids;

/// <summary>A box in phase space.</summary>
/// <param name="Position">A range for each coordinate.</param>
/// <param name="Momentum">A range for each momentum.</param>
public sealed record PhaseBox(IReadOnlyList<Interval> Position, IReadOnlyList<Interval> Momentum)
{
    internal PhaseBox Union(PhaseBox other) => new(
        [.. Position.Zip(other.Position, (a, b) => a.Union(b))],
        [.. Momentum.Zip(other.Momentum, (a, b) => a.Union(b))]);
}
