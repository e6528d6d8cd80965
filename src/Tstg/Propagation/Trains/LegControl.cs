using Tstg.Gaussians;
using Tstg.Propagation.Driver;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Trains;

/// <summary>
/// Takes one leg twice, in two steps and in one, and judges every source of error against its allowance. The propagator is
/// unitary, so the legs' errors at worst add up. The distance between the two results counts in full as the splitting's error:
/// that holds whenever halving the step at least halves the error.
/// </summary>
internal sealed class LegControl(TensorTrainMethod method, RunContext context, TrainSetup setup)
{
    // The part of the tolerance that is planned to be spent, and the least part of the first rate at which spending goes on.
    private const double Planned = 0.9;
    private const double LeastRate = 0.05;

    // For each coordinate; below it, rounding would pass for an error that a shorter step could cure.
    private const double SmallestAllowance = 1e-11;

    // A state that loses this much has outrun its grid, and no longer shows where it went.
    private const double Escaped = 0.1;

    // Kernels that err by less than this share of the allowance are repaired for the next leg, without repeating this one.
    private const double Bearable = 0.3;

    // A coupling that so many refits within a leg do not help is taken as it is, and its error counted.
    private const int MostRefits = 5;
    private const double Tightening = 0.03;
    private const double SamplingSafety = 2;
    private const int MostSavings = 2;

    // About this share of the truncations' sum shows in the distance, however short the step.
    private const double Noise = 0.3;

    private double Tolerance => context.Tolerance!.Value;

    /// <summary>The error per time that the rest of the run may add, as a share of what a fresh run may.</summary>
    public double RateLeft(TrainRun run, double now) =>
        (1 - (run.Error.Total / (Planned * Tolerance))) * context.Times.End / (context.Times.End - now);

    /// <summary>The run after the leg; or, if the leg is too long, the run before it with a slower pace.</summary>
    public (TrainRun Run, bool Advanced) Try(TrainRun run, double now, double leg)
    {
        SplittingScheme scheme = SplittingScheme.OfOrder(run.Pace.Order);
        int d = run.Lines.Length;
        double rate = Math.Max(RateLeft(run, now), LeastRate) * Planned * Tolerance / context.Times.End;
        var allowed = new Allowance(Math.Max(rate * leg, SmallestAllowance * d), d);
        for (int repairs = 0, refits = 0, savings = 0; ;)
        {
            context.Reached(now);
            run = Prepare(run, scheme, allowed, leg);
            var (fine, after, splitting) = Pass(run, scheme, allowed, leg);
            if (method.Step is null && fine.Absorbed.Max() > Escaped)
            {
                return (run with { Pace = run.Pace.Halved(leg) }, false);
            }

            Line[] lines = LineRepair.Apply(run.Lines, fine, allowed, Passage.Durations(scheme, leg).Max(), repairs);
            if (fine.TotalSlicing + fine.TotalAbsorbed > Bearable * allowed.Total && !lines.SequenceEqual(run.Lines))
            {
                (run, repairs) = (setup.Regrid(run, lines), repairs + 1);
                continue;
            }

            if (method.Step is null && splitting > allowed.Splitting)
            {
                Pace slower = run.Pace.Slower(leg, splitting / allowed.Splitting, context.Times.Every, method.Order is null);
                return (run with { Pace = slower }, false);
            }

            Random random = Generator(run, 2);
            double misfit = SamplingSafety * fine.Stations.Max(state => run.Coupling.Misfit(state, leg, random));
            if (misfit > allowed.Misfit && refits < MostRefits)
            {
                run = setup.Recouple(run, [run.State, .. fine.Stations], refits++ == 0 ? 1 : Tightening);
                continue;
            }

            ErrorEstimate error = run.Error.Plus(new()
            {
                Thawed = fine.TotalSlicing,
                Integrator = splitting,
                Reexpansion = misfit,
                Lost = fine.Truncated + fine.TotalAbsorbed,
                Rounding = TrainSetup.Rounding * d * scheme.Kicks.Length,
            });
            if (error.Total > Tolerance && RateLeft(run, now) > LeastRate && savings++ < MostSavings)
            {
                allowed = allowed with { Total = allowed.Total / 2 };
                continue;
            }

            double used = Math.Max(0, splitting - (Noise * fine.Truncated)) / allowed.Splitting;
            Pace pace = method.Step is null ? run.Pace.After(leg, used) : run.Pace;
            return (setup.Regrid(run with { State = after, Pace = pace, Error = error, Steps = run.Steps + 2 }, lines), true);
        }
    }

    // Seeded by the step count, so that a resumed run draws the same numbers.
    private static Random Generator(TrainRun run, int use) => new((int)(((2 * run.Steps) + use) % int.MaxValue));

    // Builds the kernels, and makes the coupling hold where the state is heading: elsewhere its train can be wild.
    private TrainRun Prepare(TrainRun run, SplittingScheme scheme, Allowance allowed, double leg)
    {
        setup.CheckMemory(run.State.Train, run.Coupling.Rank);
        context.Workers.For(run.Lines.Length, (j, _) =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            run.Lines[j].Prepare(Passage.Durations(scheme, leg), context.Cancellation);
        });
        SchmidtTrain[] ahead = Passage.Preview(run.State, run.Lines, scheme, leg);
        Random random = Generator(run, 3);
        return ahead.Any(state => run.Coupling.Misfit(state, leg, random) > allowed.Misfit)
            ? setup.Recouple(run, [run.State, .. ahead], 1)
            : run;
    }

    private (Passage Fine, SchmidtTrain After, double Distance) Pass(
        TrainRun run, SplittingScheme scheme, Allowance allowed, double leg)
    {
        Passage fine = New(0), coarse = New(1);
        var states = new SchmidtTrain[2];
        context.Workers.For(2, (n, _) =>
            states[n] = n == 0 ? fine.Fine(run.State, scheme, leg) : coarse.Coarse(run.State, scheme, leg));
        return (fine, states[0], states[0].Train.Distance(states[1].Train));

        Passage New(int use) => new(run.Lines, run.Coupling, allowed, new(setup.MaxRank, Generator(run, use), Watch));

        void Watch(Train train)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            setup.CheckMemory(train, run.Coupling.Rank);
        }
    }
}
