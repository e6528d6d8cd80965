using Tstg.Grids;
using Tstg.Propagation.Control;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>Ends a split-step run that no affordable grid and step can continue, and names the likely cause.</summary>
internal sealed class Diagnosis(RunContext run, Band[] firstAxes, double firstWork)
{
    // A run is given up when the rest of it would take over these seconds, and this many times the first forecast.
    private const double MuchWork = 60;
    private const double MuchGrowth = 300;

    // At a step or a kink the error falls only slowly with the work, and at a wall not much faster. A run then goes on with the
    // best that it can afford.
    private const double WorkAtBreaks = 8;
    private const double GrowthAtBreaks = 10;

    // A point with less than this share of the error is not part of the state.
    private const double Noise = 0.03;

    public static Message GridTooSmall() =>
        $"The state reaches the grid's edge or lies beyond it. Widen the grid, or leave it automatic.";

    public static Message GridTooCoarse() => $"The grid may be too coarse for the state. Use more points, or leave it automatic.";

    /// <summary>The seconds that the rest of a run on this grid may take before it settles for less than the tolerance.</summary>
    public double Affordable(FourierState state) => (1 - (run.Time / run.Times.End)) * Math.Max(
        HasBreak(state) ? WorkAtBreaks : run.Hamiltonian.HasWalls ? MuchWork : double.PositiveInfinity,
        GrowthAtBreaks * firstWork);

    public void StopIfHopeless(double work, double step, FourierState state, EdgeWatch watch)
    {
        if (work > Math.Max(MuchWork, MuchGrowth * firstWork))
        {
            throw new CannotContinueException(
                $"The tolerance needs {state.Grid.Size} grid points or more, and steps below "
                + $"{run.Problem.DescribeTime(step)}. {Cause(state, watch)}");
        }
    }

    public void StopIfCannotGrow(FourierState state, EdgeWatch watch)
    {
        if (watch.Undefined > watch.Position.Max())
        {
            throw new CannotContinueException(Undefined(state));
        }

        if (!GridForecast.Fits(run, GridGrowth.Factor(run.Problem.Dimension) * state.Grid.Size))
        {
            throw new CannotContinueException(
                $"The state outgrows {state.Grid.Size} grid points and the memory. {Cause(state, watch)}");
        }
    }

    public Message Cause(FourierState state, EdgeWatch watch)
    {
        if (watch.Undefined > watch.Momentum.Max())
        {
            return Undefined(state);
        }

        FourierGrid grid = state.Grid;
        Patch[] patches = [state.Runs.Result];
        if (run.Timeline is null && Advice.Runaway(
            run, new(run.Hamiltonian, patches, Swarm.WidthsOf(patches), run.Times.End - run.Time, run.Goal)) is { } fall)
        {
            return fall;
        }

        if (!HasBreak(state) && run.Hamiltonian.HasWalls)
        {
            return $"A grid converges slowly where the potential slopes at a wall, or the state starts on one. "
                + $"Loosen the tolerance.";
        }

        // Fine detail also scatters fast waves that widen the box, so ask whether the box has grown far more than the band.
        double refinement = Patch.CellOf(firstAxes) / Patch.CellOf(grid.Axes), widening =
            grid.Size / refinement / Patch.Size(firstAxes);
        if (watch.Wrapped > watch.Unresolved && widening >= refinement * refinement)
        {
            return $"The state keeps spreading. Shorten the run or loosen the tolerance.";
        }

        Sampling[] coarse = [.. grid.Axes.Select(axis => new Sampling(1 / axis.Spacing, axis.Spacing, 0))];
        return Advice.Rough(run, run.Survey.Locate(new GridDensity(grid.Axes, point => AboveNoise(state, point)), coarse));
    }

    private Message Undefined(FourierState state)
    {
        double[] place = Patch.Point(state.Grid.Axes, state.Grid.Undefined.MaxBy(i => state.Runs.Result.Probability(i)));
        return Advice.Undefined(run.Problem.Describe(place));
    }

    /// <summary>Whether the state has reached one.</summary>
    private bool HasBreak(FourierState state)
    {
        Interval[] box = [.. state.Grid.Axes.Select(axis => axis.Position)];
        return run.Hamiltonian.MayBreak(box, 5 * box.Length) && (state.Grid.NearBreaks is not { Length: > 0 } points
            || run.Hamiltonian.IsDriven || Array.Exists(points, point => AboveNoise(state, point) > 0));
    }

    private double AboveNoise(FourierState state, int point) =>
        state.Runs.Result.Probability(point) is var own && own > Math.Pow(Noise * Math.Min(run.Budget.Used, run.Goal), 2)
            ? own
            : 0;
}
