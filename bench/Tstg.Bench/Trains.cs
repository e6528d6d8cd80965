namespace Tstg.Bench;

/// <summary>Tensor trains through the tool, with the system's OpenBLAS and without.</summary>
internal static class Trains
{
    public static void Run()
    {
        Table.Head("Problem", "Estimate", "With OpenBLAS", "Memory", "Without", "Memory");
        Row("system and bath, d = 20", "system-bath-20d");
        foreach (int d in (int[])[10, 20, 40, 100])
        {
            string file = $"{Timing.Scratch}/chain.toml";
            File.WriteAllText(file, Chain(d));
            Row($"chain, d = {d}", file, without: d is 10 or 40);
        }
    }

    private static void Row(string name, string problem, bool without = true)
    {
        ToolRun native = Timing.Tool(problem);
        string[] managed = without ? Timing.Tool(problem, [], ("TSTG_OPENBLAS", "0")).Cells : ["", ""];
        Table.Row([name, Table.Error(native.Estimate), .. native.Cells, .. managed]);
    }

    /// <summary>Quartic oscillators, coupled by two layers of rotations between neighbours.</summary>
    private static string Chain(int d)
    {
        double[][] modes =
            [.. Enumerable.Range(0, d).Select(k => Enumerable.Range(0, d).Select(i => i == k ? 1.0 : 0).ToArray())];
        foreach (var (first, angle) in new[] { (0, 0.3), (1, 0.2) })
        {
            var (sin, cos) = Math.SinCos(angle);
            for (int k = first; k + 1 < d; k += 2)
            {
                (modes[k], modes[k + 1]) = (
                    [.. modes[k].Zip(modes[k + 1], (a, b) => (cos * a) + (sin * b))],
                    [.. modes[k].Zip(modes[k + 1], (a, b) => (cos * b) - (sin * a))]);
            }
        }

        IEnumerable<string> terms = modes
            .Select(mode => mode.Index().Where(entry => entry.Item != 0).Select(entry => $"({entry.Item})*x{entry.Index + 1}"))
            .Select(parts => string.Join(" + ", parts))
            .Select((mode, k) => $"{0.5 + (0.03 * (k % 4)):F2}*({mode})^2 + 0.02*({mode})^4");
        IEnumerable<double> position = Enumerable.Range(0, d)
            .Select(i => modes.Select((mode, k) => mode[i] * (k == 0 ? 1 : k == 1 ? -0.5 : 0.2)).Sum());
        return $"""
            [system]
            coordinates = ["x1..x{d}"]
            potential = "{string.Join(" + ", terms)}"
            [initial]
            position = [{string.Join(", ", position)}]
            [time]
            end = 6
            output_every = 0.5
            [method]
            name = "tensor-train"
            tolerance = 1e-3
            """;
    }
}
