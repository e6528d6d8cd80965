using System.Numerics;
using System.Runtime.InteropServices;
using Tstg.Grids;

namespace Tstg.Bench;

/// <summary>The peer in bench/peers/split_step.c.</summary>
internal static class Fftw
{
    private const string Program = $"{Timing.Scratch}/split_step";
    private const string Result = $"{Timing.Scratch}/psi.bin";

    // Grids, boxes and steps tuned with hindsight to meet the tolerance. At 1e-4 only one step is timed.
    private static readonly Dictionary<double, (int X, int Y, double HalfX, double HalfY, int Steps, int Timed)> Grids = new()
    {
        [1e-2] = (125, 144, 1.43, 1.5, 8, 8),
        [1e-3] = (648, 800, 1.052, 1.119, 12, 12),
        [1e-4] = (5120, 6400, 0.933, 1, 14, 1),
    };

    public static void Build(string source = "bench/peers/split_step.c", string program = Program) => Timing.Process(
        "gcc", $"-O3 -march=native -fcx-limited-range -fopenmp {source} -o {program} -lfftw3_omp -lfftw3 -lm".Split(' '));

    /// <summary>The time and the error, or null if the grid does not fit in memory. The window must hold the end state.</summary>
    public static (double Seconds, string Error)? Run(double epsilon, Torsions exact, Axis[] window)
    {
        if (!Grids.TryGetValue(epsilon, out var settings))
        {
            return null;
        }

        var (nx, ny, halfX, halfY, steps, timed) = settings;
        string output = timed == steps ? $" {Result}" : "";
        string[] arguments = $"torsion-2d {epsilon} {nx} {ny} {halfX} {halfY} {steps} {timed}{output}".Split(' ');
        double seconds = double.Parse(Timing.Fastest(() => Timing.Process(Program, arguments), run => run.Seconds).Output, null);
        Axis[] grid = [new(-halfX, halfX * (1 - (2.0 / nx)), nx), new(-halfY, halfY * (1 - (2.0 / ny)), ny)];
        return (seconds, timed == steps ? Table.Error(Error(grid, exact, window)) : "not run to the end");
    }

    /// <summary>
    /// The seconds for branching-2d, scaled from one step. The box and the band leave out 1e-7 of each of its two modes, and
    /// 14 steps are the fewest that meet the tolerance on them.
    /// </summary>
    public static double Branching() =>
        double.Parse(Timing.Process(Program, "branching-2d 1e-4 6400 4096 1.22 0.87 14 1".Split(' ')).Output, null);

    /// <summary>Within the window the result is compared with the exact one; all that lies outside is error.</summary>
    private static double Error(Axis[] grid, Torsions exact, Axis[] window)
    {
        Complex[] psi = MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(Result)).ToArray(), truth = new Complex[psi.Length];
        int[][] inside = [.. grid.Zip(window, (axis, range) =>
            Enumerable.Range(0, axis.Points).Where(i => axis[i] >= range.Min && axis[i] <= range.Max).ToArray())];
        Complex[] part = exact.On([.. grid.Zip(inside, (axis, at) => new Axis(axis[at[0]], axis[at[^1]], at.Length))]);
        for (int k = 0; k < part.Length; k++)
        {
            truth[(inside[0][k / inside[1].Length] * grid[1].Points) + inside[1][k % inside[1].Length]] = part[k];
        }

        return Distance.Between(psi, truth, grid);
    }
}
