using Tstg.Grids;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Exits;
using Tstg.States;

namespace Tstg.Propagation.Control;

/// <summary>Between strides, has a stepper let go of what is in an exit for good, and books it.</summary>
internal sealed class ExitKeeper
{
    // The shares of the tolerance down to which the state is looked for, and that one filter may push beyond a grid.
    private const double Faint = 1e-2;
    private const double Beyond = 2e-4;

    // What may come back is that of the two tails, the detail and the couplings.
    private const double Tails = 4;

    // Nothing is let go that the tolerance has no room for.
    private const double MostUsed = 0.95;

    private readonly RunContext _run;
    private readonly ExitPlan _plan;
    private double _due;

    public ExitKeeper(RunContext run, ExitPlan plan)
    {
        (_run, _plan) = (run, plan);
        Departures = Departures.None(run.Problem, run.Problem.Dimension > 1 ? [] : [.. plan.Outlets.Select(outlet =>
            new OutgoingWaves(new(run.Problem, outlet, run.Landscape, run.Timeline, run.Times.End)))]);
    }

    public Departures Departures { get; private set; }

    /// <summary>
    /// Is called after each stride that stands. It looks as often as the fastest wave crosses the sharpest filter.
    /// </summary>
    public void Consider(Stepper stepper, double now)
    {
        if (now < _due || now > _run.Times.End * (1 - 1e-12) || _run.Budget.Used > MostUsed * _run.Tolerance)
        {
            return;
        }

        double wait = _run.Times.Every;
        bool hasLooked = false;
        foreach (var (n, outlet) in _plan.Outlets.Index())
        {
            PhaseBox? box = stepper.Beyond(outlet).Where(patch => patch.Norm > Faint * _run.Goal)
                .Select(patch => new Tails(patch).Box(Faint * _run.Goal)).Aggregate((PhaseBox?)null, (all, own) =>
                all?.Union(own) ?? own);
            if (box?.Momentum[outlet.Axis].Magnitude is { } speed)
            {
                double own = _plan.FirstReach(speed) / speed / 2;
                (wait, hasLooked) = (hasLooked ? Math.Min(wait, own) : own, true);
            }

            foreach (var (filter, regions, adiabatic) in box is null ? [] : _plan.Filters(outlet, box, now))
            {
                if (stepper.Shed(filter, Beyond * _run.Goal) is { Probability: not 0 } shed)
                {
                    _run.Budget.Spend(
                        Cause.Dropped, shed.Error + (Tails * Math.Exp(-filter.Depth) * Math.Sqrt(Math.Abs(shed.Probability))));
                    Departures = Departures.Plus(shed.Probability, outlet.Surface, adiabatic, regions) with
                    {
                        Waves = [.. Departures.Waves.Select((waves, k) => k != n ? waves
                            : shed.Part.Where(part => part.Norm > Beyond * _run.Goal).Aggregate(waves, (all, part) =>
                            all.Plus(part, now)))],
                    };
                }
            }
        }

        _due = now + wait;
    }

    public void Save(Fields fields)
    {
        Departures departures = Departures;
        fields["left.due"] = _due;
        fields.Defer(() => departures.Write(fields));
    }

    public void Restore(Fields fields) => (_due, Departures) = (fields["left.due"], Departures.Read(fields));
}
