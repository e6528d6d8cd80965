using System.Diagnostics;
using Tstg.Propagation;

namespace Tstg.Bench.Study;

/// <summary>One seed from start to end. It keeps no wave function, so thousands fit in memory.</summary>
internal sealed record Trial(Lot Lot, Setup Setup, double Tolerance, Attempt Attempt, Verdict Verdict)
{
    /// <summary>A true error counts as resolved when it is this many times the reference's own.</summary>
    private const double Resolution = 3;

    public double ReferenceError { get; private init; }

    public int Redraws { get; private init; }

    public double ReferenceSeconds { get; private init; }

    public double JudgeSeconds { get; private init; }

    public string Engine => Attempt.Plan?.Method is TstgMethod method ? $"{method.Engine}".ToLowerInvariant() : "";

    /// <summary>The estimate over the true error at the end of a run that is done, if that error is resolved.</summary>
    public double? Ratio => Attempt.Ending == Ending.Done && Verdict.Error > Resolution * ReferenceError
        ? Attempt.Estimate.Total / Verdict.Error
        : null;

    public static Trial Run(Lot lot, TimeSpan limit)
    {
        var clock = Stopwatch.StartNew();
        Exercise exercise = Generator.Draw(lot);
        double referenceSeconds = clock.Elapsed.TotalSeconds;
        Attempt attempt = Attempt.Run(exercise.Setup, lot.Contender.Method with { Tolerance = exercise.Tolerance }, limit);
        clock.Restart();
        Verdict verdict = Verdict.Of(exercise, attempt);
        attempt = attempt with { Readings = [.. attempt.Readings.Select(reading => reading with { Psi = null })] };
        return new(lot, exercise.Setup, exercise.Tolerance, attempt, verdict)
        {
            ReferenceError = exercise.Reference.Error,
            Redraws = exercise.Redraws,
            ReferenceSeconds = referenceSeconds,
            JudgeSeconds = clock.Elapsed.TotalSeconds,
        };
    }

    public override string ToString() => FormattableString.Invariant(
        $"Seed {Lot.Seed} ({Lot.Contender.Name}, {Lot.Kind.Name}, {Lot.Dimension}D, tol {Tolerance:0e0}, {Attempt.Ending})");
}
