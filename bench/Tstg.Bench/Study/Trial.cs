using System.Diagnostics;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>An automatic TSTG run, measured against a split-step run whose tolerance is a tenth of its estimate.</summary>
/// <param name="Case">The problem.</param>
/// <param name="Status">How the run ended.</param>
/// <param name="Engine">The engine at its end.</param>
/// <param name="Error">The true error at the last output.</param>
/// <param name="Estimate">The estimate there.</param>
/// <param name="LowestRatio">The least, over all outputs, of the estimate over the distance to the reference.</param>
/// <param name="Seconds">The time of the TSTG run.</param>
internal sealed record Trial(
    RandomProblem Case, RunStatus Status, TstgEngine Engine, double Error, double Estimate, double LowestRatio, double Seconds)
{
    public static Trial Run(RandomProblem drawn, TstgEngine? engine = null)
    {
        var clock = Stopwatch.StartNew();
        var method = new TstgMethod { Tolerance = drawn.Tolerance, Engine = engine };
        var simulation = new Simulation(drawn.Problem, drawn.Times, method);
        Snapshot[] snapshots = [.. simulation.Run()];
        double seconds = clock.Elapsed.TotalSeconds, lowest = double.PositiveInfinity, error = 0;
        var fourier = new SplitOperatorMethod { Tolerance = Math.Max(snapshots[^1].Error.Total / 10, 1e-11) };
        var reference = new Simulation(drawn.Problem, drawn.Times, fourier);
        Snapshot[] exact = [.. reference.Run()];
        if (exact.Length < snapshots.Length || reference.Status != RunStatus.Done)
        {
            throw new InvalidOperationException(
                $"The reference for seed {drawn.Seed} has not converged: {string.Join(" ", reference.Warnings)}");
        }

        foreach (var (own, truth) in snapshots.Zip(exact))
        {
            error = Distance.Between(own, truth, drawn.Problem.Initial.Epsilon, Math.Max(drawn.Tolerance * 1e-4, 1e-13));

            // Sampling the two states for the comparison has a rounding error of its own.
            lowest = Math.Min(lowest, own.Error.Total / Math.Max(error - (own.Time > 0 ? 0 : truth.Error.Total) - 1e-13, 0));
        }

        TstgEngine used = ((TstgMethod)simulation.Plan.Method).Engine!.Value;
        return new(drawn, simulation.Status, used, error, snapshots[^1].Error.Total, lowest, seconds);
    }
}
