using System.Diagnostics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation;
using Tstg.Propagation.Control;
using Tstg.Propagation.Methods.Fourier;

namespace Tstg.Bench;

/// <summary>A stage of split-step on a pinned grid, beside the same on FFTW.</summary>
internal static class Stages
{
    private const string Peer = $"{Timing.Scratch}/stage";
    private const int Rounds = 20;
    private const int PointsPerRound = 4_000_000;

    public static void Run()
    {
        Fftw.Build("bench/peers/stage.c", Peer);
        Table.Head("Points", "FFTW", "Ours", "Ratio", "A pinned run, for each stage of its result", "Ratio");
        foreach (int[] shape in (int[][])[[4096], [512, 512], [96, 96, 96]])
        {
            double peer = ((int[])[1, 2]).Min(threads =>
                double.Parse(Timing.Process(Peer, [$"{threads}", .. shape.Select(side => $"{side}")]).Output, null));
            string[] names = [.. shape.Select((_, j) => $"x{j}")];
            var problem = new Problem(
                Formula.Parse(string.Join(" + ", names.Select(name => $"{name}^2/2")), names),
                new GaussianPacket([.. shape.Select(_ => 1.0)], new double[shape.Length]));
            int steps = 1 + (PointsPerRound / Tensor.Size(shape));
            double own = ((int[])[1, 2]).Min(threads => Stage(problem, shape, steps, threads));
            var method = new SplitOperatorMethod
            {
                Order = 2,
                Step = 1e-4,
                Grid =
                [.. shape.Select(side => new Axis(-12, 12, side))]
            };
            double whole = Timing.Library(problem, new(Rounds * steps * 1e-4, 1), method).Seconds / (Rounds * steps);
            Table.Row(
                string.Join(" × ", shape), $"{1e6 * peer:F0} µs", $"{1e6 * own:F0} µs", $"{own / peer:F2}",
                    $"{1e6 * whole:F0} µs",
                $"{whole / peer:F1}");
        }
    }

    private static double Stage(Problem problem, int[] shape, int steps, int threads)
    {
        var run = new RunContext(new(problem), new(1, 1), null, new() { Threads = threads });
        var grid = new FourierGrid(run, [.. shape.Select(side => new Band(-12, 24.0 / side, side, 0))]);
        Block state = run.Problem.Project(0, grid.Axes).Values;
        var splitting = new Splitting(run, grid, run.Workers);
        return Enumerable.Range(0, Rounds).Min(_ =>
        {
            var clock = Stopwatch.StartNew();
            for (int step = 0; step < steps; step++)
            {
                splitting.Drift(state, grid.Axes, grid.Axes, 1e-4);
                splitting.Kick(state, grid.Potential(staggered: false), 1e-4);
            }

            return clock.Elapsed.TotalSeconds / steps;
        });
    }
}
