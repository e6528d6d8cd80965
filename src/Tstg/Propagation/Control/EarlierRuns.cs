namespace Tstg.Propagation.Control;

/// <summary>
/// What a run inherits with the states of earlier runs. The exact evolution is unitary, so the error of the initial state is
/// carried along undiminished, and with it the estimate is against the exact solution of the whole chain.
/// </summary>
internal static class EarlierRuns
{
    // Beyond this share of the tolerance, so little is left that the run gets costly and may still miss it.
    private const double Crowding = 0.9;

    /// <summary>The error that comes with the initial state. It warns if that, or an overlap's, matters.</summary>
    public static double Error(RunContext run)
    {
        double error = run.Problem.Initial.InheritedError ?? 0;
        if (run.Tolerance is { } tolerance && error > Crowding * tolerance)
        {
            string verdict = error > tolerance ? "exceeds" : "leaves little of";
            run.Warn(
                "inherited",
                $"The initial state brings the error estimate {error:G2} of its own run, which {verdict} the tolerance "
                + $"({tolerance:G2}). The tolerance holds for the whole chain: loosen it to {2 * error:G1} or more, "
                + $"or tighten the earlier run's. A level or a formula needs a smoother curve.");
        }

        for (int n = 1; n < run.Problem.Targets.Count; n++)
        {
            if (run.Problem.Targets[n].InheritedError is { } own && own > (run.Tolerance ?? RunContext.Notable))
            {
                run.Warn(
                    $"overlap {n}",
                    $"The state of overlap {n} brings the error estimate {own:G2} of its own run, which adds to the "
                    + $"error of that overlap. Tighten the earlier run's tolerance.");
            }
        }

        return error;
    }
}
