using System.Text.Json.Nodes;
using Tstg.Cli.Input;
using Tstg.Cli.Output;
using Tstg.Grids;
using Field = Tstg.Cli.Output.FrameLayout.Field;

namespace Tstg.Cli.Plots;

/// <summary>
/// The report's moving pictures. A scene is the density over the potential: of all coordinates up to two, and above that of
/// one coordinate, over a cut of the potential through the initial mean position.
/// </summary>
internal static class Movie
{
    private const int MostPictures = 4096, MostFrames = 256, CurvePoints = 1024, ImagePoints = 128;

    public static JsonObject? Of(Results results)
    {
        FrameLayout layout = results.Layout;
        int d = results.Job.Dimension;
        int[][] scenes = d == 2 ? [[0, 1]] : [.. Enumerable.Range(0, d).Select(j => (int[])[j])];
        List<Interval> reach = [.. layout.Axes.Select(_ => new Interval(double.PositiveInfinity, double.NegativeInfinity))];
        JsonArray frames = [];
        foreach (double[] frame in Packing.Thinned(results.Frames, Math.Min(MostFrames, MostPictures / d)))
        {
            Axis[] grid = Array.ConvertAll(layout.Axes, field => AxisOf(field, frame));
            for (int j = 0; j < d; j++)
            {
                reach[j] = new(Math.Min(reach[j].Min, grid[j].Min), Math.Max(reach[j].Max, grid[j].Max));
            }

            frames.Add((JsonNode)new JsonObject
            {
                ["time"] = layout.Time.In(frame)[0],
                ["scenes"] = d <= 2
                    ? new JsonArray(Density(grid, layout.Psi!.In(frame)))
                    : Json.List(scenes, scene => Packing.Field([grid[scene[0]]], layout.Marginals[scene[0]].In(frame).ToArray())),
                ["husimi"] = Packing.Field(
                    [AxisOf(layout.HusimiPosition, frame), AxisOf(layout.HusimiMomentum, frame)],
                    layout.Husimi.In(frame).ToArray()),
                ["momenta"] = Json.List(
                    layout.MomentumAxes.Zip(layout.MomentumMarginals),
                    pair => Packing.Field([AxisOf(pair.First, frame)], pair.Second.In(frame).ToArray())),
                ["ranks"] = Json.List(layout.Ranks?.In(frame).ToArray() ?? [], rank => rank),
            });
        }

        if (frames.Count == 0)
        {
            return null;
        }

        double[] first = results.Rows.First();
        JsonArray potentials = Json.List(scenes, scene => Potential(results.Job, first, scene, reach));
        return new() { ["frames"] = frames, ["potentials"] = potentials };
    }

    private static Axis AxisOf(Field field, double[] frame) => new(field.In(frame)[0], field.In(frame)[^1], field.Length);

    /// <summary>|ψ|² in one or two coordinates, at every few points if the grid is finer than a picture.</summary>
    private static JsonObject Density(Axis[] grid, ReadOnlySpan<double> psi)
    {
        int[] steps = Array.ConvertAll(grid, axis => 1 + ((axis.Points - 1) / (grid.Length == 1 ? CurvePoints : ImagePoints)));
        var shown = new Axis[grid.Length];
        for (int j = 0; j < grid.Length; j++)
        {
            int last = (grid[j].Points - 1) / steps[j];
            shown[j] = new(grid[j].Min, grid[j][last * steps[j]], last + 1);
        }

        int columns = shown[^1].Points;
        var density = new double[grid.Length == 1 ? columns : shown[0].Points * columns];
        for (int i = 0; i < density.Length; i++)
        {
            int at = 2 * ((i / columns * steps[0] * grid[^1].Points) + (i % columns * steps[^1]));
            density[i] = (psi[at] * psi[at]) + (psi[at + 1] * psi[at + 1]);
        }

        return Packing.Field(shown, density);
    }

    private static JsonObject Potential(Job job, double[] firstRow, int[] scene, List<Interval> reach)
    {
        int points = job.Dimension == 1 ? CurvePoints : ImagePoints;

        // A map has a margin, so that a packet's path stays clear of its edges.
        Axis[] grid = Array.ConvertAll(
            scene, j => scene.Length == 1 ? new Axis(reach[j].Min, reach[j].Max, points) : Views.Around(reach[j], points));
        double[] x = new double[job.Dimension], values = new double[scene.Length == 1 ? points : points * points];
        for (int j = 0; j < x.Length; j++)
        {
            x[j] = firstRow[Rows.FirstMean + (2 * j)];
        }

        for (int i = 0; i < values.Length; i++)
        {
            x[scene[0]] = grid[0][i / points];
            x[scene[^1]] = grid[^1][i % points];
            values[i] = job.Formula.Value(x);
        }

        return new() { ["grid"] = GridKeys.Describe(grid), ["values"] = Packing.Doubles(values) };
    }
}
