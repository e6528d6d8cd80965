using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>The estimate against the true error on seeded problems. Each trial is a row of artifacts/bench/study.csv.</summary>
internal static class ErrorStudy
{
    private const int Problems = 200;

    public static void Run()
    {
        List<Trial> trials = [];
        using StreamWriter log = new($"{Timing.Scratch}/study.csv") { AutoFlush = true };
        log.WriteLine("seed,family,coordinates,epsilon,tolerance,engine,status,error,estimate,lowest_ratio,seconds");
        foreach (RandomProblem drawn in Enumerable.Range(0, Problems).Select(RandomProblem.Draw))
        {
            Trial trial = Trial.Run(drawn);
            trials.Add(trial);
            log.WriteLine(string.Join(
                ',', drawn.Seed, drawn.Family, drawn.Problem.Potential.Dimension, drawn.Problem.Initial.Epsilon, drawn.Tolerance,
                trial.Engine, trial.Status, trial.Error, trial.Estimate, trial.LowestRatio, trial.Seconds));
        }

        Table.Head("Runs", "Count", "Exit 3", "Below the error", "Lowest at any output", "10 %", "Median", "90 %", "Highest");
        Row("All", trials);
        var groups = trials.GroupBy(trial => (trial.Case.Problem.Potential.Dimension, trial.Engine));
        foreach (var group in groups.OrderBy(group => group.Key))
        {
            Row($"{group.Key.Dimension}D, {$"{group.Key.Engine}".ToLowerInvariant()}", [.. group]);
        }
    }

    private static void Row(string name, List<Trial> trials)
    {
        double[] ratios = [.. trials.Select(trial => trial.Estimate / trial.Error).Order()];
        Table.Row(
        [
            name, $"{trials.Count}", $"{trials.Count(trial => trial.Status != RunStatus.Done)}",
            $"{trials.Count(trial => trial.LowestRatio < 1)}", $"{trials.Min(trial => trial.LowestRatio):F1}",
            .. ((double[])[0.1, 0.5, 0.9, 1]).Select(share => $"{ratios[(int)Math.Ceiling(share * (ratios.Length - 1))]:F1}"),
        ]);
    }
}
