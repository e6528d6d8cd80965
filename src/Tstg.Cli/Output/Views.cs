using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Cli.Output;

/// <summary>Axes that show a state.</summary>
internal static class Views
{
    private const double Margin = 0.04;
    private const double Oversampling = 1.25;

    /// <summary>A grid that holds the state down to its own error and resolves its momenta, as far as the size allows.</summary>
    public static Axis[] Grid(Snapshot snapshot, double epsilon)
    {
        PhaseBox box = snapshot.Extent(Math.Clamp(snapshot.Error.Total, 1e-9, 1e-3));
        var (fewest, most) = box.Position.Count switch { 1 => (257, 65537), 2 => (65, 513), _ => (33, 65) };
        var grid = new Axis[box.Position.Count];
        for (int j = 0; j < grid.Length; j++)
        {
            Axis span = Around(box.Position[j], 2);
            double nyquist = span.Spacing * Math.Max(-box.Momentum[j].Min, box.Momentum[j].Max) / (Math.PI * epsilon);
            grid[j] = span with { Points = nyquist >= 0 ? (int)Math.Clamp(Oversampling * nyquist, fewest, most) : fewest };
        }

        return grid;
    }

    /// <summary>An axis a little wider than the range. A state that has vanished has no range, and gets any axis.</summary>
    public static Axis Around(Interval range, int points) =>
        range.Max - range.Min is > 0 and < double.PositiveInfinity and var length
            ? new(range.Min - (Margin * length), range.Max + (Margin * length), points)
            : new(-1, 1, points);
}
