using System.Text.Json.Nodes;
using Tstg.Cli.Input.Toml;
using Tstg.Cli.Input.Units;
using Tstg.Grids;

namespace Tstg.Cli.Input;

/// <summary>Boxes and grids, which are always written as min, max and points.</summary>
internal static class GridKeys
{
    public static Axis[] Read(Entry grid, int dimension, Quantities units, int surfaces = 1)
    {
        if (dimension > Limits.GridCoordinates)
        {
            throw grid.Error($"is a grid, which can have at most {Limits.GridCoordinates} coordinates. Remove it.");
        }

        Entry counts = grid.Only("min", "max", "points").Required("points", "points = 101");
        int[] points = counts.PerCoordinate(dimension, item => item.Integer(1, Limits.GridPoints));
        return points.Aggregate((double)surfaces, (product, count) => product * count) <= Limits.GridPoints
            ? Axes(grid, points, units)
            : throw counts.Error(
                $"makes more than the limit of {Limits.GridPoints} points{(surfaces > 1 ? " on all states" : "")}. Use fewer.");
    }

    /// <summary>Takes up what <see cref="Describe"/> wrote.</summary>
    public static Axis[] Read(JsonNode grid) => [.. grid["points"]!.AsArray()
        .Select((points, j) => new Axis((double)grid["min"]![j]!, (double)grid["max"]![j]!, (int)points!))];

    /// <summary>Axes from min to max. A single point, where the two are equal, makes a cut.</summary>
    public static Axis[] Axes(Entry table, int[] points, Quantities units)
    {
        Entry upper = table.Required("max", "max = 5");
        double[] min = units.PerCoordinate(table.Required("min", "min = -5"), points.Length, Kind.Length);
        double[] max = units.PerCoordinate(upper, points.Length, Kind.Length);
        bool Fits(int j) => double.IsFinite(max[j] - min[j]) && (points[j] == 1 ? min[j] == max[j] : min[j] < max[j]);
        return [.. points.Select((count, j) => Fits(j)
            ? new Axis(min[j], max[j], count)
            : throw upper.Error($"must exceed min, or equal it for a single point; see entry {j + 1}."))];
    }

    /// <summary>A box whose ends may be infinite or left out.</summary>
    public static Interval[] Region(Entry region, int dimension, Quantities units)
    {
        if (region.Only("min", "max", "state", "exit")["min"] is null && region["max"] is null)
        {
            throw region.Error($"{(region.Members.Count == 0 ? "is empty" : "has no box")}. Give min, max or both.");
        }

        return [.. Ends("min", double.NegativeInfinity).Zip(Ends("max", double.PositiveInfinity), (min, max) => min < max
            ? new Interval(min, max)
            : throw region.Error("must have min below max in every coordinate. Write -inf or inf for an open side."))];

        double[] Ends(string key, double open) =>
            region[key]?.PerCoordinate(dimension, (end, j) => End(end, j, units)) ?? [.. Enumerable.Repeat(open, dimension)];
    }

    /// <summary>A range for some of the coordinates, by name. The others have none.</summary>
    public static Interval[] Walls(Entry walls, string[] coordinates, Quantities units)
    {
        walls.Only(coordinates);
        return [.. coordinates.Select((name, j) => walls[name] is not { } pair
            ? new Interval(double.NegativeInfinity, double.PositiveInfinity)
            : pair.Items.Select(end => End(end, j, units)).ToArray() is [var min, var max] && min < max ? new(min, max)
            : throw pair.Error("must be [min, max] with min below max. Write -inf or inf for an open side, as in [0, inf]."))];
    }

    public static JsonObject Describe(IReadOnlyList<Axis> grid) => new()
    {
        ["min"] = Json.List(grid, axis => axis.Min),
        ["max"] = Json.List(grid, axis => axis.Max),
        ["points"] = Json.List(grid, axis => axis.Points),
    };

    private static double End(Entry end, int coordinate, Quantities units) =>
        end.Value is double x && double.IsInfinity(x) ? x : units.Read(end, Kind.Length, coordinate);
}
