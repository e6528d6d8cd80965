using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>The start of a split-step run.</summary>
internal static class FourierStart
{
    /// <summary>The initial state on a grid, with what the rims hold. Its errors are charged.</summary>
    public static (FourierState State, EdgeWatch Watch) On(RunContext run, Band[] axes, bool isPinned)
    {
        var (grid, hasWalls, budget) = (new FourierGrid(run, axes), run.Hamiltonian.HasWalls, run.Budget);
        double outside = run.BeyondWalls(), norm = run.Problem.Initial.Norm;
        Patch state = run.Problem.Project(0, axes);

        // A difference of squared norms shows only large losses; the rim shows the small ones.
        double missed = Math.Max(outside, Math.Sqrt(Math.Max(0, (norm * norm * (1 - 1e-12)) - (state.Norm * state.Norm))));
        budget.Initial = run.SamplingError(asPatches: !hasWalls) + missed;

        // Phases k·x are rounded on the way on to the grid and on the way off it.
        budget.Spend(Cause.Rounding, Rounding.PerRadian * run.Problem.PatchesOf(0)
            .Sum(part => part.Norm * part.Axes.Sum(axis => axis.Position.Magnitude * axis.Momentum.Magnitude)));
        var watch = new EdgeWatch(axes, run.Hamiltonian.Mirror, grid.Undefined);
        new Splitting(run, grid, run.Workers).Drift(state.Values.Copy(), axes, grid.Staggered, 0, watch);
        watch.SeePoints(state.Values);
        budget.Spend(Cause.Edge, watch.Wrapped);
        budget.Spend(Cause.Aliasing, watch.Unresolved);
        if (isPinned && missed > (run.Tolerance ?? RunContext.Notable))
        {
            run.Warn(nameof(Cause.Edge), Diagnosis.GridTooSmall());
            run.Warn(nameof(Cause.Aliasing), Diagnosis.GridTooCoarse());
        }

        return (new(grid, new(state, state.Values), state.Values), watch);
    }
}
