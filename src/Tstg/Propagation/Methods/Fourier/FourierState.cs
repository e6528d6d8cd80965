using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// Three runs side by side, whose differences measure the errors of the step and of the grid. The arrays never change.
/// </summary>
/// <param name="Grid">The grid.</param>
/// <param name="Values">The envelope of the result.</param>
/// <param name="OtherStep">The same with steps twice as long, or half as long if the step is pinned.</param>
/// <param name="OtherGrid">The same by way of the staggered grid.</param>
internal sealed record FourierState(FourierGrid Grid, Complex[] Values, Complex[] OtherStep, Complex[] OtherGrid)
{
    /// <summary>
    /// Twice the distance to the other step: a bound for both runs if halving the step removes half of the error.
    /// </summary>
    public double StepError { get; } = 2 * Grid.Distance(Values, OtherStep);

    /// <summary>Twice the distance to the other grid.</summary>
    public double Aliasing { get; } = 2 * Grid.Distance(Values, OtherGrid);

    public static FourierState Read(RunContext run, Fields fields)
    {
        Band[] axes = fields.Axes("grid");
        ArgumentOutOfRangeException.ThrowIfNotEqual(axes.Length, run.Problem.Dimension);
        return new(new(run, axes), Envelope("state"), Envelope("other_step"), Envelope("other_grid"));

        Complex[] Envelope(string name) => fields.Block(name, Patch.Size(axes)).ToArray();
    }

    public void Write(Fields fields)
    {
        fields.Put("grid", Grid.Axes);
        fields.Put("state", Block.Column(Values));
        fields.Put("other_step", Block.Column(OtherStep));
        fields.Put("other_grid", Block.Column(OtherGrid));
    }

    /// <summary>The same runs on another grid.</summary>
    public FourierState On(FourierGrid grid, Func<Complex[], Complex[]> move) =>
        new(grid, move(Values), move(OtherStep), move(OtherGrid));

    /// <summary>
    /// The runs a stride later, with the rounding error of that. The watch sees the run with the shortest steps.
    /// </summary>
    public (FourierState State, double Rounding) Advance(Stride stride, SplittingScheme scheme, bool isPinned, EdgeWatch watch)
    {
        int steps = (int)stride.Steps;
        int other = isPinned
            ? (int)Math.Max(2 * steps, Steps.Count(stride.Length, EdgeWatch.LongestStep(Grid.Axes, scheme)))
            : steps / 2;
        Complex[] values = Grid.Evolve(Values, scheme, stride.Length, steps, isPinned ? null : watch);
        Complex[] otherStep = Grid.Evolve(OtherStep, scheme, stride.Length, other, isPinned ? watch : null);
        var (otherGrid, rate) = Grid.EvolveStaggered(OtherGrid, scheme, stride.Length, steps);

        // Measured against exact solutions: the two transforms of a stage, and the phases of its kick and its drift.
        double transforms = steps * scheme.Drifts.Length * (0.5 + (Math.Log2(Grid.Size) / 12));
        return (new(Grid, values, otherStep, otherGrid), (Rounding.Unit * transforms)
            + (2 * Rounding.PerRadian * rate * stride.Length));
    }
}
