using Tstg.Grids;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Fourier;

/// <summary>The grid on which a split-step run starts.</summary>
internal static class GridChoice
{
    // Three runs at the last output and at both ends of a leg, four real tables, the observer's copies, and garbage.
    private const int BytesPerPoint = 320;
    private const int LeastPoints = 32;
    private const double MostPoints = 1 << 28;

    // An axis over the part of it between the rims.
    private const double Room = EdgeWatch.Rims / (EdgeWatch.Rims - 2.0);

    public static double Bytes(RunContext run, double points) => points * (BytesPerPoint + (16 * run.Problem.Targets.Count));

    public static bool Fits(RunContext run, double points) => points <= MostPoints && Bytes(run, points) <= run.MemoryLimit;

    public static Band[] Pinned(RunContext run, IReadOnlyList<Axis> grid)
    {
        if (grid.Count != run.Problem.Dimension || !grid.All(axis => axis.Spacing > 0 && double.IsFinite(axis.Spacing)))
        {
            throw RefusedException.Because(
                $"The grid needs {run.Problem.Dimension} axes, each with its minimum below its maximum.");
        }

        int[] unfit = [.. grid.Select(axis => axis.Points).Where(points => points < EdgeWatch.Rims || !int.IsPow2(points))];
        if (unfit.Length > 0)
        {
            throw RefusedException.Because(
                $"The points on each axis of the grid must be a power of two from {EdgeWatch.Rims} up, not {unfit[0]}.");
        }

        Require(run, [.. grid.Select(axis => (double)axis.Points)], "Use fewer points.");
        return [.. grid.Zip(
            run.Problem.Lengths, (axis, length) => new Band(axis.Min / length, axis.Spacing / length, axis.Points, 0))];
    }

    /// <summary>
    /// Holds the initial state down to this level, wherever the classical paths of its parts take it. Room for the paths of
    /// their tails is made too, unless they go so far that it is cheaper to grow the grid on the way.
    /// </summary>
    public static Band[] Automatic(RunContext run, double level)
    {
        const double TailAllowance = 4;
        PhaseBox[] parts = [.. run.Problem.Initial.Patches(level)
            .Where(patch => patch.Norm > 0).Select(patch => AboutMeans(patch, level))];
        if (parts.Length == 0)
        {
            throw new RefusedException("The initial state is zero. Give it an amplitude.");
        }

        var paths = new ClassicalPaths(run.Problem.Potential, run.Times.End);
        PhaseBox box = parts.Select(paths.OfBox).Aggregate((a, b) => a.Union(b));
        PhaseBox withTails = parts.SelectMany(paths.OfTails).Aggregate(box, (a, b) => a.Union(b));
        if (Needed(withTails).Zip(Needed(box)).All(pair => pair.First <= TailAllowance * pair.Second)
            && Fits(run, Needed(withTails).Aggregate(1.0, (size, count) => size * RoundUp(count))))
        {
            box = withTails;
        }

        double[] least = Needed(box), points = Array.ConvertAll(least, RoundUp);
        Require(run, points, "The tstg method needs no such grid.");
        return [.. points.Select((count, j) =>
        {
            // What rounding up to a power of two adds is shared equally between position and momentum.
            double spacing = Room * box.Position[j].Length * Math.Sqrt(count / least[j]) / count;
            return new Band(box.Position[j].Centre - (spacing * (count - 1) / 2), spacing, (int)count, box.Momentum[j].Centre);
        })];
    }

    private static void Require(RunContext run, double[] points, string remedy)
    {
        double size = points.Aggregate((a, b) => a * b);
        if (!Fits(run, size))
        {
            string shape = string.Join(" × ", points.Select(count => FormattableString.Invariant($"{count:G9}")));
            double needed = Bytes(run, size) / 1e9, allowed = Math.Min(run.MemoryLimit, Bytes(run, MostPoints)) / 1e9;
            throw RefusedException.Because($"A grid of {shape} points needs {needed:G3} GB; {allowed:G3} are allowed. {remedy}");
        }
    }

    /// <summary>A box that holds a part of the state, centred on its means so that the centre moves as the part does.</summary>
    private static PhaseBox AboutMeans(Patch patch, double level)
    {
        PhaseBox box = Spectrum.Extent(patch, level);
        var (position, momentum) = new Spectrum(patch.Axes).Distributions(patch.Values);
        return new(
            [.. patch.Axes.Select((axis, j) => Centred(box.Position[j], position[j], axis))],
            [.. patch.Axes.Select((axis, j) => Centred(box.Momentum[j], momentum[j], Spectrum.WaveNumbers(axis)))]);

        static Interval Centred(Interval side, double[] weights, Band axis)
        {
            double mean = weights.Select((weight, i) => weight * axis[i]).Sum() / weights.Sum();
            return Interval.Around(mean, Math.Max(mean - side.Min, side.Max - mean));
        }
    }

    private static double[] Needed(PhaseBox box) =>
        [.. box.Position.Zip(box.Momentum, (q, p) => Room * q.Length * Room * p.Length / Math.Tau)];

    private static double RoundUp(double points) => Math.Max(LeastPoints, Math.Pow(2, Math.Ceiling(Math.Log2(points))));
}
