using System.Numerics;
using System.Runtime.InteropServices;
using Tstg.Cli.Paper;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>Two coupled torsions as ε falls, against split-step on FFTW; then three torsions.</summary>
internal static class SmallEpsilon
{
    private const string Peer = $"{Timing.Scratch}/split_step";

    // The tightest boxes, grids and steps found that meet the tolerance. At 1e-4 only one step is timed.
    private static readonly Dictionary<double, (int X, int Y, double HalfX, double HalfY, int Steps, int Timed)> Grids = new()
    {
        [1e-2] = (125, 144, 1.43, 1.5, 8, 8),
        [1e-3] = (648, 800, 1.052, 1.119, 12, 12),
        [1e-4] = (5120, 6400, 0.933, 1, 14, 1),
    };

    public static void Run()
    {
        Timing.Process("gcc", ["-O3", "-march=native", "-fcx-limited-range", "-fopenmp", "bench/peers/split_step.c", "-o", Peer, "-lfftw3_omp", "-lfftw3", "-lm"]);
        Table.Head("ε", "Gaussians", "Error", "Estimate", "Library", "Tool", "Memory", "FFTW", "Its error", "FFTW over library", "over tool");
        List<(double X, double Y)> library = [], tool = [], fftw = [];
        foreach (double epsilon in (double[])[1e-2, 1e-3, 1e-4, 1e-5])
        {
            LibraryRun own = Timing.Library(Timing.Read("torsion-2d", $"system.epsilon={epsilon}"));
            ToolRun whole = Timing.Tool("torsion-2d", $"system.epsilon={epsilon}");
            Axis[] window = [.. own.End.MeanPosition.Select(q => new Axis(q - (9 * Math.Sqrt(epsilon)), q + (9 * Math.Sqrt(epsilon)), 80))];
            var (seconds, error) = Grids.ContainsKey(epsilon) ? Fftw(epsilon, window) : (double.NaN, "");
            Table.Row(
            [
                $"{epsilon:0e0}", $"{own.Plan.Sizes["gaussians"]}", Table.Error(Distance.Between(own.End.Sample(window), Exact(epsilon, window), window)),
                Table.Error(own.End.Error.Total), Table.Seconds(own.Seconds), .. whole.Cells,
                .. seconds > 0 ? [Table.Seconds(seconds), error, $"{seconds / own.Seconds:G3}", $"{seconds / whole.Seconds:G3}"] : (string[])["does not fit", "", "", ""],
            ]);
            library.Add((epsilon, own.Seconds));
            tool.Add((epsilon, whole.Seconds));
            fftw.AddRange(seconds > 0 ? [(epsilon, seconds)] : []);
        }

        using (FileStream picture = File.Create("docs/images/time-against-epsilon.svg"))
        {
            Curve[] curves = [new("Tstg, library", [.. library], 0, Stroke.Marked), new("Tstg, whole tool", [.. tool], 2, Stroke.Marked), new("Split-step on FFTW", [.. fftw], 1, Stroke.Marked)];
            FigureFiles.WritePicture(picture, [new("Two coupled torsions to an error of 1e-5", "ε", "Seconds", curves) { LogX = true }]);
        }

        ToolRun three = Timing.Tool("torsion-3d");
        Table.Head("Three torsions", "Gaussians", "Estimate", "Tool", "Memory");
        Table.Row(["ε = 1e-3", $"{three.Summary.GetProperty("sizes").GetProperty("gaussians")}", Table.Error(three.Estimate), .. three.Cells]);
    }

    private static (double Seconds, string Error) Fftw(double epsilon, Axis[] window)
    {
        var (nx, ny, halfX, halfY, steps, timed) = Grids[epsilon];
        string file = $"{Timing.Scratch}/psi.bin";
        string[] arguments = [$"{epsilon}", $"{nx}", $"{ny}", $"{halfX}", $"{halfY}", $"{steps}", $"{timed}", .. timed == steps ? [file] : (string[])[]];
        double seconds = Timing.Fastest(() => Timing.Process(Peer, arguments), run => run.Seconds).Output is var text ? double.Parse(text, null) : 0;
        if (timed < steps)
        {
            return (seconds, "not run to the end");
        }

        // Within the window the result is compared with the exact one; all that lies outside is error.
        Complex[] psi = MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(file)).ToArray();
        Axis[] grid = [new(-halfX, halfX * (1 - (2.0 / nx)), nx), new(-halfY, halfY * (1 - (2.0 / ny)), ny)];
        int[][] inside = [.. grid.Zip(window, (axis, range) => Enumerable.Range(0, axis.Points).Where(i => axis[i] >= range.Min && axis[i] <= range.Max).ToArray())];
        Complex[] part = Exact(epsilon, [.. grid.Zip(inside, (axis, indices) => new Axis(axis[indices[0]], axis[indices[^1]], indices.Length))]);
        var exact = new Complex[psi.Length];
        for (int k = 0; k < part.Length; k++)
        {
            exact[(inside[0][k / inside[1].Length] * ny) + inside[1][k % inside[1].Length]] = part[k];
        }

        return (seconds, Table.Error(Distance.Between(psi, exact, grid)));
    }

    /// <summary>In axes turned by half a radian the problem is separable, which no timed run is told.</summary>
    private static Complex[] Exact(double epsilon, Axis[] grid)
    {
        var (sin, cos) = Math.SinCos(0.5);
        SampledWaveFunction first = Mode("1 - cos(x)", 1, 0), second = Mode("1.5*(1 - cos(x))", 0, 0.7);
        return
        [
            .. from x in grid[0].Nodes() from y in grid[1].Nodes() select first.Value([(cos * x) + (sin * y)]) * second.Value([(cos * y) - (sin * x)]),
        ];

        SampledWaveFunction Mode(string potential, double q, double p)
        {
            var problem = new Problem(Formula.Parse(potential, ["x"]), new GaussianPacket([q], [p], 1, epsilon));
            Snapshot end = new Simulation(problem, new(4, 4), new SplitOperatorMethod { Tolerance = 1e-8 }).Run().Last();
            PhaseBox box = end.Extent(1e-8);
            double fastest = Math.Max(-box.Momentum[0].Min, box.Momentum[0].Max);
            Axis line = new(box.Position[0].Min, box.Position[0].Max, 20 + (int)(1.2 * box.Position[0].Length * fastest / (Math.PI * epsilon)));
            return new([line], end.Sample(line), epsilon);
        }
    }
}
