using Tstg.Cli.Input;

namespace Tstg.Bench;

/// <summary>How the adaptive engine's cost goes with the threads and with the live coefficients.</summary>
internal static class Scaling
{
    public static void Run()
    {
        Table.Head("Problem", "One thread", "Two threads", "Ratio");
        foreach (string problem in (string[])["torsion-2d", "henon-heiles"])
        {
            Job job = Timing.Read(problem);
            double one = Timing.Library(job, threads: 1).Seconds, two = Timing.Library(job, threads: 2).Seconds;
            Table.Row(problem, Table.Seconds(one), Table.Seconds(two), $"{one / two:F2}");
        }

        Table.Head("Packets", "Gaussians", "Library", "Tool", "Memory");
        foreach (int packets in (int[])[1, 11])
        {
            string file = $"{Timing.Scratch}/packets.toml";
            File.WriteAllText(file, Packets(packets));
            LibraryRun own = Timing.Library(Timing.Read(file));
            Table.Row([$"{packets}", $"{own.Plan.Sizes["gaussians"]}", Table.Seconds(own.Seconds), .. Timing.Tool(file).Cells]);
        }
    }

    /// <summary>Equal packets, one in each well of a periodic potential.</summary>
    private static string Packets(int count) => $"""
        [system]
        coordinates = ["x", "y"]
        potential = "2 - cos(x) - cos(x + y)"
        epsilon = 1e-4
        [time]
        end = 2
        output_every = 0.5
        [method]
        name = "tstg"
        tolerance = 1e-5
        {string.Concat(Enumerable.Range(0, count).Select(n => $"[[initial]]\nposition = [{0.5 + (Math.Tau * n)}, 0]\n"))}
        """;
}
