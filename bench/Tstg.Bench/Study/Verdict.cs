using static System.FormattableString;

namespace Tstg.Bench.Study;

/// <summary>An attempt, judged on all its rows.</summary>
/// <param name="Worst">For each quantity, the row that uses most of its bound.</param>
/// <param name="Errors">The L² error on each row that has kept ψ.</param>
/// <param name="Breaches">Faults that are no matter of a bound: exceptions, missing rows, a false status.</param>
internal sealed record Verdict(Check[] Worst, PsiError?[] Errors, string[] Breaches)
{
    public bool IsUnderestimated => Worst.Any(check => check.Fails && check.Name == Check.Psi);

    public bool HasWrongObservable => Worst.Any(check => check.Fails && check.Name != Check.Psi);

    /// <summary>The true error on the last row.</summary>
    public double? Error => Errors.LastOrDefault()?.Value;

    public IEnumerable<string> Faults => Breaches.Concat(Worst.Where(check => check.Fails)
        .OrderBy(check => check.Name != Check.Psi)
        .Select(check => Invariant($"{check.Name} {check.Miss:0.0e0} > {check.Bound:0.0e0} on row {check.Row}")));

    public static Verdict Of(Exercise exercise, Attempt attempt)
    {
        List<string> breaches = attempt.Ending == Ending.Crashed ? [attempt.Messages[0]] : [];
        int expected = exercise.Setup.Times.Count;
        if (attempt.Ending is Ending.Done or Ending.ToleranceNotMet && attempt.Readings.Length != expected)
        {
            breaches.Add($"{attempt.Readings.Length} rows instead of {expected}");
        }

        Reading? over = attempt.Readings.FirstOrDefault(reading => !(reading.Estimate <= exercise.Tolerance));
        if (attempt.Ending == Ending.Done && over is not null)
        {
            breaches.Add(Invariant($"done with the estimate {over.Estimate:0.0e0} above the tolerance"));
        }

        Dictionary<string, Check> worst = [];
        var errors = new PsiError?[attempt.Readings.Length];
        try
        {
            foreach (var (row, reading) in attempt.Readings.Index())
            {
                (List<Check> checks, errors[row]) =
                    Judge.Row(exercise.Setup, exercise.Reference, row, reading, exercise.Tolerance);
                foreach (Check check in checks.Where(c => !worst.TryGetValue(c.Name, out Check old) || Use(c) > Use(old)))
                {
                    worst[check.Name] = check;
                }
            }
        }
        catch (Exception fault)
        {
            breaches.Add($"while judging, {Attempt.Describe(fault)}");
        }

        return new([.. worst.Values], errors, [.. breaches]);
    }

    private static double Use(Check check) =>
        double.IsNaN(check.Miss + check.Bound) ? double.PositiveInfinity : check.Miss / check.Bound;
}
