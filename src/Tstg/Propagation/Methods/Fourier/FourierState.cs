using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>Three runs side by side, whose differences measure the errors of the step and of the grid.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Runs">The result, and its companion with half the step.</param>
/// <param name="Staggered">The companion by way of the staggered grid. The result's own noise would pass for aliasing.</param>
internal sealed record FourierState(FourierGrid Grid, ComparedRuns Runs, Block Staggered)
{
    /// <summary>The steps that the three take for each of the result's.</summary>
    public const int StepsPerStep = 5;

    public Block Values => Runs.Result.Values;

    /// <summary>Twice the distance to the staggered run, whose aliases have other phases.</summary>
    public double Aliasing { get; } = 2 * Math.Sqrt(Runs.Result.Cell) * Blas.Distance(Runs.Companion, Staggered);

    /// <summary>The momenta that the result has to speak of.</summary>
    public PhaseBox Body => field ??= GridSampling.BodyOf(Runs.Result);

    public static FourierState Read(RunContext run, Fields fields)
    {
        Patch state = fields.Patches("state", run.Problem.Dimension, run.Hamiltonian.Surfaces)[0];
        return new(new(run, state.Axes), ComparedRuns.Read(fields, state), fields.Block("staggered", state.Values.Rows));
    }

    public void Write(Fields fields)
    {
        fields.Put("state", [Runs.Result]);
        fields.Put("staggered", Staggered);
        Runs.Write(fields);
    }

    /// <summary>
    /// ⟨T⟩ + ⟨|V|⟩, the rate at which the state's phases turn. Noise on a high wall would outweigh it, and is left out.
    /// </summary>
    public double Energy()
    {
        const double Faint = 1e-4;
        var (state, potential) = (Runs.Result, Grid.Potential(staggered: false));
        var (position, momentum) = new Spectrum(state.Axes).Distributions(state.Values);
        return state.Axes.Select((axis, j) =>
            Hamiltonian.Kinetic(Moments.Of(axis, position[j], momentum[j]).SquaredMomentum)).Sum()
            + potential.Select((v, i) =>
            state.Layer(i / Grid.Size).Probability(i % Grid.Size) is var own && own * Grid.Size > Faint
                ? own * Math.Abs(v)
                : 0).Sum();
    }

    /// <summary>With the steps charged at least this error.</summary>
    public FourierState Charging(double error) =>
        error > Runs.Charged ? this with { Runs = Runs with { Earlier = error } } : this;

    /// <summary>The same runs on another grid.</summary>
    public FourierState On(FourierGrid grid, Func<Block, Block> move) => new(grid, Runs.On(grid.Axes, move), move(Staggered));

    /// <summary>The runs a stride later. The watch sees the companion.</summary>
    /// <param name="run">The run.</param>
    /// <param name="stride">The stride.</param>
    /// <param name="scheme">The scheme.</param>
    /// <param name="watch">The watch.</param>
    /// <param name="path">The path of the grid, if it follows the state.</param>
    /// <param name="mayResonate">
    /// Steps resonate with a ripple whose phase turns a whole number of times in each, and half of these resonances are also
    /// those of half the step. If there may be one, the companion takes an odd number of steps, and on a small grid at least
    /// five, so that it shares few. Two resonances can still agree by chance, so it takes as many more as go unnoticed.
    /// </param>
    public FourierState Advance(
        RunContext run, Stride stride, SplittingScheme scheme, EdgeWatch watch, GridPath? path, bool mayResonate)
    {
        // On a small grid the threads take a run each, the costly ones first.
        const int Small = 1 << 15, Coprime = 5, UnnoticedSteps = 400, UnnoticedPoints = 1 << 20;
        var (across, within) = Values.Rows < Small ? (run.Workers, Workers.Serial) : (Workers.Serial, run.Workers);
        int steps = (int)stride.Steps;
        int finer = (int)Math.Max(
            2 * steps, Steps.Count(stride.Length, EdgeWatch.LongestStep(Grid.Axes, scheme, path is not null)));
        int unnoticed = (int)(stride.Length / run.Times.End * Math.Min(UnnoticedSteps, UnnoticedPoints / Values.Rows)) | 1;
        int least = Values.Rows < Small ? Math.Max(Coprime, unnoticed) : 0;
        finer = mayResonate ? Math.Max(finer, Math.Max((2 * steps) + 1, least)) : finer;
        var fine = path?.Along(Stage.Of(scheme, stride.Length, finer));
        var coarse = path?.Along(Stage.Of(scheme, stride.Length, steps), fine![^1].After);
        Block[] values = [Runs.Companion, Staggered, Values];
        across.For(values.Length, (n, _) =>
        {
            var (splitting, staggered, seen) =
                (new Splitting(run, Grid, within) { Start = run.ClockOf(stride) }, n == 1, n == 0 ? watch : null);
            values[n] = (n < 2 ? fine : coarse) is { } stages
                ? splitting.Evolve(values[n], stages, staggered, seen, moves: true)
                : splitting.Evolve(values[n], Stage.Of(scheme, stride.Length, n < 2 ? finer : steps), staggered, seen);
        });
        FourierGrid grid = fine is null ? Grid : new(run, fine[^1].After, Grid);
        return new(grid, new(new(grid.Axes, values[2]), values[0], Runs.Charged), values[1]);
    }
}
