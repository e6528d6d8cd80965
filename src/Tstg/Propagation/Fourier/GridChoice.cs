using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Propagation.Fourier;

/// <summary>The grid on which a split-step run starts.</summary>
internal static class GridChoice
{
    // Three runs at the last output and at both ends of a leg, four real tables, the observer's copies, and garbage.
    private const int BytesPerPoint = 320;
    private const int LeastPoints = 32;
    private const double MostPoints = 1 << 28;

    public static double Bytes(RunContext run, double points) => points * (BytesPerPoint + (16 * run.Problem.Targets.Count));

    public static bool Fits(RunContext run, double points) => points <= MostPoints && Bytes(run, points) <= run.MemoryLimit;

    public static Band[] Pinned(RunContext run, IReadOnlyList<Axis> grid)
    {
        if (grid.Count != run.Problem.Dimension || !grid.All(axis => axis.Spacing > 0 && double.IsFinite(axis.Spacing)))
        {
            throw RefusedException.Because($"The grid needs {run.Problem.Dimension} axes, each with its minimum below its maximum.");
        }

        foreach (Axis axis in grid.Where(axis => axis.Points < EdgeWatch.Rims || !int.IsPow2(axis.Points)))
        {
            throw RefusedException.Because(
                $"The points on an axis of the split-operator grid must be a power of two from {EdgeWatch.Rims} up, not {axis.Points}.");
        }

        Require(run, [.. grid.Select(axis => (double)axis.Points)], "Use fewer points.");
        return [.. grid.Zip(run.Problem.Lengths, (axis, length) => new Band(axis.Min / length, axis.Spacing / length, axis.Points, 0))];
    }

    /// <summary>Holds the initial state down to this level, wherever the classical paths of its parts take it.</summary>
    public static Band[] Automatic(RunContext run, double level)
    {
        const double Room = 1.25;
        PhaseBox box = run.Problem.Initial.Patches(level)
            .Select(patch => Swept(run.Problem.Potential, Spectrum.Extent(patch, level), run.Times.End))
            .Aggregate((a, b) => a.Union(b));
        double[] least = [.. box.Position.Zip(box.Momentum, (q, p) => Room * q.Length * Room * p.Length / Math.Tau)];
        double[] points = Array.ConvertAll(least, count => Math.Max(LeastPoints, Math.Pow(2, Math.Ceiling(Math.Log2(count)))));
        Require(run, points, "The tstg method needs no such grid. If the potential is unbounded below, shorten the run.");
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
            throw RefusedException.Because(
                $"A split-operator grid of {shape} points needs {Bytes(run, size) / 1e9:G3} GB, and {run.MemoryLimit / 1e9:G3} GB are allowed. {remedy}");
        }
    }

    /// <summary>What a box covers as it follows its centre, for as long as Verlet steps can trace that path.</summary>
    private static PhaseBox Swept(Potential potential, PhaseBox start, double end)
    {
        const int MostSteps = 20_000;
        const double Turn = 0.1, StepsPerBox = 16;
        int d = potential.Dimension;
        double[] q = [.. start.Position.Select(side => side.Centre)], p = [.. start.Momentum.Select(side => side.Centre)];
        double[] gradient = new double[d], hessian = new double[d * d];
        Interval[] position = [.. start.Position], momentum = [.. start.Momentum];
        double energy = potential.Expand(q, gradient, hessian) + Kinetic(p), spread = Kinetic([.. momentum.Select(side => side.Length / 2)]);
        for (double time = 0, step = 0; time < end && step < MostSteps; step++)
        {
            double h = Math.Min(end / StepsPerBox, Turn / Math.Sqrt(hessian.Max(Math.Abs)));
            for (int j = 0; j < d; j++)
            {
                double reach = start.Position[j].Length / StepsPerBox;
                h = Math.Min(h, Math.Min(reach / Math.Abs(p[j]), Math.Sqrt(reach / Math.Abs(gradient[j]))));
            }

            h = Math.Min(h, end - time);
            time += h;
            Move(p, gradient, -h / 2);
            Move(q, p, h);
            double value = potential.Expand(q, gradient, hessian);
            Move(p, gradient, -h / 2);
            if (!(Math.Abs(value + Kinetic(p) - energy) <= Turn * (Kinetic(p) + spread)))
            {
                break;
            }

            for (int j = 0; j < d; j++)
            {
                position[j] = position[j].Union(Interval.Around(q[j], start.Position[j].Length / 2));
                momentum[j] = momentum[j].Union(Interval.Around(p[j], start.Momentum[j].Length / 2));
            }
        }

        return new(position, momentum);
    }

    private static double Kinetic(double[] p) => p.Sum(value => value * value) / 2;

    private static void Move(double[] x, double[] rate, double time)
    {
        for (int j = 0; j < x.Length; j++)
        {
            x[j] += time * rate[j];
        }
    }
}
