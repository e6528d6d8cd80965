using Tstg.Gaussians;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Trains;

/// <summary>
/// Takes one leg twice, in two steps and in one, and judges every source of error against its allowance. The propagator is
/// unitary, so the legs' errors at worst add up.
/// </summary>
internal sealed class LegControl(TensorTrainMethod method, RunContext context, TrainSetup setup)
{
    // The part of the tolerance that is planned to be spent, and the least part of the first rate at which spending goes on.
    private const double Planned = 0.9;
    private const double LeastRate = 0.05;

    // For each coordinate; below it, rounding would pass for an error that a shorter step could cure.
    private const double SmallestAllowance = 1e-11;

    // A coupling or a kernel that this many repairs within a leg do not help is taken as it is, and its error counted.
    private const int MostRepairs = 8;
    private const int MostSavings = 2;
    private const double Tightening = 0.03;
    private const double SamplingSafety = 2;

    // A kernel that errs by less than this many allowances is repaired for the next leg, without repeating this one.
    private const double Severe = 2.5;

    // What different coordinates lose lies in different places, so the squares add, up to this factor for what they share.
    private const double Shared = 1.5;
    private const double NoiseLoss = 0.5;

    // A state that loses this much has outrun its grid, and no longer shows where it went.
    private const double Escaped = 0.1;

    /// <summary>The error per time that the rest of the run may add, as a share of what a fresh run may.</summary>
    public double RateLeft(TrainRun run, double now) =>
        (1 - (run.Error.Total / (Planned * context.Tolerance!.Value))) * context.Times.End / (context.Times.End - now);

    /// <summary>The run after the leg; or, if the leg is too long, the run before it with a slower pace.</summary>
    public (TrainRun Run, bool Advanced) Try(TrainRun run, double now, double leg)
    {
        SplittingScheme scheme = SplittingScheme.OfOrder(run.Pace.Order);
        int d = run.Lines.Length;
        double rate = Math.Max(RateLeft(run, now), LeastRate) * Planned * context.Tolerance!.Value / context.Times.End;
        var allowed = new Allowance(Math.Max(rate * leg, SmallestAllowance * d), d);
        for (int repairs = 0, refits = 0, savings = 0; ;)
        {
            var (fine, after, splitting) = Pass(run, scheme, allowed, now, leg);
            if (method.Step is null && fine.Absorbed.Max() > Escaped)
            {
                return (run with { Pace = run.Pace.Halved(leg) }, false);
            }

            Line[] lines =
                [.. run.Lines.Select((line, j) => Repair(line, fine, j, allowed, Passage.Durations(scheme, leg).Max(), repairs))];
            if (Enumerable.Range(0, d).Any(j => lines[j] != run.Lines[j]
                && (fine.Slicing[j] > Severe * allowed.Slicing || fine.Absorbed[j] > Severe * allowed.Absorbed)))
            {
                (run, repairs) = (setup.Regrid(run, lines), repairs + 1);
                continue;
            }

            if (method.Step is null && splitting > allowed.Splitting)
            {
                return (run with { Pace = run.Pace.Slower(
                    leg, splitting / allowed.Splitting, context.Times.Every, method.Order is null) }, false);
            }

            double misfit = SamplingSafety * leg * run.Coupling.Misfit(after, new(Seed(run, 2)));
            if (misfit > allowed.Misfit && refits < MostRepairs)
            {
                run = setup.Recouple(run, after, refits++ == 0 ? 1 : Tightening);
                continue;
            }

            ErrorEstimate error = new()
            {
                Thawed = fine.Slicing.Sum(),
                Integrator = splitting,
                Reexpansion = misfit,
                Lost = fine.Truncated + Shared * Math.Sqrt(fine.Absorbed.Sum(loss => loss * loss)),
                Rounding = TrainSetup.Rounding * d * scheme.Kicks.Length,
            };
            if (run.Error.Total + error.Total > context.Tolerance && RateLeft(run, now) > LeastRate && savings++ < MostSavings)
            {
                allowed = allowed with { Total = allowed.Total / 2 };
                continue;
            }

            double signal = Math.Max(0, splitting - (fine.Truncated / 3));
            Pace pace = method.Step is null ? run.Pace.After(leg, signal / allowed.Splitting) : run.Pace;
            return (setup.Regrid(
                run with { State = after, Pace = pace, Error = run.Error.Plus(error), Steps = run.Steps + 2 }, lines), true);
        }
    }

    // Truncation leaves noise everywhere, and a grid that grew to keep it would grow for ever. So a small loss is only counted,
    // unless the state itself is near an end; a large one with the state nowhere near means that it left and came back.
    private static Line Repair(Line line, Passage fine, int j, Allowance allowed, double drift, int repairs)
    {
        if (fine.Absorbed[j] > allowed.Absorbed && fine.Needed[j] is { } needed)
        {
            Line grown = line.Holding(needed, mayFollow: repairs == 0);
            return grown == line && fine.Absorbed[j] > NoiseLoss * allowed.Total ? line.Widened() : grown;
        }

        // The kernels are of fourth order in the slice.
        double excess = fine.Slicing[j] / allowed.Slicing;
        return repairs < MostRepairs && excess > 1 ? line.Refined(drift, Math.Min(8, 1.5 * Math.Pow(excess, 0.25))) : line;
    }

    private static int Seed(TrainRun run, int use) => (int)(((2 * run.Steps) + use) % int.MaxValue);

    private (Passage Fine, SchmidtTrain After, double Distance) Pass(
        TrainRun run, SplittingScheme scheme, Allowance allowed, double now, double leg)
    {
        setup.CheckMemory(run.State.Train, run.Coupling.Rank);
        context.Workers.For(run.Lines.Length, (j, _) =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            run.Lines[j].Prepare(Passage.Durations(scheme, leg));
        });
        context.Reached(now);
        Passage fine = New(0), coarse = New(1);
        var states = new SchmidtTrain[2];
        context.Workers.For(2, (n, _) =>
            states[n] = n == 0 ? fine.Fine(run.State, scheme, leg) : coarse.Coarse(run.State, scheme, leg));
        return (fine, states[0], states[0].Train.Distance(states[1].Train));

        Passage New(int use) => new(run.Lines, run.Coupling, allowed, new(setup.MaxRank, new(Seed(run, use)), train =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            setup.CheckMemory(train, run.Coupling.Rank);
        }));
    }
}
