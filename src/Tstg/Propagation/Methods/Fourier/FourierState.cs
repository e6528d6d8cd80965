using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;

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

    public static FourierState Read(RunContext run, Fields fields)
    {
        Patch state = fields.Patches("state", run.Problem.Dimension)[0];
        return new(new(run, state.Axes), ComparedRuns.Read(fields, state), fields.Block("staggered", state.Values.Rows));
    }

    public void Write(Fields fields)
    {
        fields.Put("state", [Runs.Result]);
        fields.Put("staggered", Staggered);
        Runs.Write(fields);
    }

    /// <summary>The same runs on another grid.</summary>
    public FourierState On(FourierGrid grid, Func<Complex[], Complex[]> move) =>
        new(grid, Runs.On(grid.Axes, values => Block.Column(move(values.ToArray()))), Block.Column(move(Staggered.ToArray())));

    /// <summary>The runs a stride later, with the rounding error of that. The watch sees the companion.</summary>
    public (FourierState State, double Rounding) Advance(Stride stride, SplittingScheme scheme, EdgeWatch watch)
    {
        int steps = (int)stride.Steps, finer =
            (int)Math.Max(2 * steps, Steps.Count(stride.Length, EdgeWatch.LongestStep(Grid.Axes, scheme)));
        ComparedRuns runs = Runs.After(
            Block.Column(Grid.Evolve(Values.ToArray(), scheme, stride.Length, steps)),
            Block.Column(Grid.Evolve(Runs.Companion.ToArray(), scheme, stride.Length, finer, watch)));
        var (staggered, rate) = Grid.EvolveStaggered(Staggered.ToArray(), scheme, stride.Length, finer);

        // Measured against exact solutions: the two transforms of a stage, and the phases of its kick and its drift.
        double transforms = steps * scheme.Drifts.Length * (0.5 + (Math.Log2(Grid.Size) / 12));
        return (new(Grid, runs, Block.Column(staggered)), (Rounding.Unit * transforms)
            + (2 * Rounding.PerRadian * rate * stride.Length));
    }
}
