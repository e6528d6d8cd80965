using Tstg.Grids;
using Tstg.Propagation.Control;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>Ends a split-step run that no affordable grid and step can continue, and names the likely cause.</summary>
internal sealed class Diagnosis(RunContext run, Band[] firstAxes, double firstWork)
{
    // A run is given up when its remaining work, in points times stages, is beyond both of these.
    private const double MuchWork = 2e9;
    private const double MuchGrowth = 300;

    public static Message GridTooSmall() =>
        $"The state reaches the grid's edge or lies beyond it. Widen the grid, or leave it automatic.";

    public static Message GridTooCoarse() => $"The grid may be too coarse for the state. Use more points, or leave it automatic.";

    public void StopIfHopeless(double work, double step, FourierState state, EdgeWatch watch)
    {
        if (work > Math.Max(MuchWork, MuchGrowth * firstWork))
        {
            throw new CannotContinueException(
                $"The tolerance needs {state.Grid.Size} grid points or more, and steps below {step:G2}. {Cause(state, watch)}");
        }
    }

    public void StopIfCannotGrow(FourierState state, EdgeWatch watch)
    {
        if (watch.Undefined > watch.Position.Max())
        {
            throw new CannotContinueException(Undefined(state));
        }

        if (!GridChoice.Fits(run, 2.0 * state.Grid.Size))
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
        if (Advice.Runaway(
            run, new(run.Hamiltonian, patches, Swarm.WidthsOf(patches), run.Times.End - run.Time, run.Goal)) is { } fall)
        {
            return fall;
        }

        // Fine detail also scatters fast waves that widen the box, so ask whether the box has grown far more than the band.
        double refinement = Patch.CellOf(firstAxes) / Patch.CellOf(grid.Axes), widening =
            grid.Size / refinement / Patch.Size(firstAxes);
        if (watch.Wrapped > watch.Unresolved && widening >= refinement * refinement)
        {
            return $"The state keeps spreading. Shorten the run or loosen the tolerance.";
        }

        Sampling[] coarse = [.. grid.Axes.Select(axis => new Sampling(1 / axis.Spacing, axis.Spacing, 0))];
        return Advice.Rough(run.Problem.Describe(run.Survey.Locate(new GridDensity(grid.Axes, patches[0].Probability), coarse)));
    }

    private Message Undefined(FourierState state)
    {
        double[] place = Patch.Point(state.Grid.Axes, state.Grid.Undefined.MaxBy(i => state.Runs.Result.Probability(i)));
        return $"The state reaches {run.Problem.Describe(place)}, where the potential is not finite. Extend it there.";
    }
}
