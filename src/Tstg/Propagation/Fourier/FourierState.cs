using System.Numerics;
using System.Runtime.InteropServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Fourier;

/// <summary>
/// Three runs side by side, whose differences measure the errors of the step and of the grid, with everything else on which
/// the rest of a run depends. The arrays never change.
/// </summary>
/// <param name="Grid">The grid.</param>
/// <param name="Values">The envelope of the result.</param>
/// <param name="OtherStep">The same with steps twice as long, or half as long if the step is pinned.</param>
/// <param name="OtherGrid">The same by way of the staggered grid.</param>
/// <param name="Order">The order of the next leg.</param>
/// <param name="Step">The limit on the longer of the two steps in the next leg.</param>
/// <param name="Error">The estimate, whose parts never fall.</param>
internal sealed record FourierState(
    FourierGrid Grid, Complex[] Values, Complex[] OtherStep, Complex[] OtherGrid, int Order, double Step, ErrorEstimate Error)
{
    public const double RoundingUnit = 1.1e-16;

    /// <summary>
    /// Twice the distance to the other step: a bound for both runs if halving the step removes half of the error.
    /// </summary>
    public double StepError { get; init; }

    /// <summary>Twice the distance to the other grid.</summary>
    public double Aliasing { get; init; }

    /// <summary>The largest error that the rim in wave number has shown.</summary>
    public double Unresolved { get; init; }

    /// <summary>Lower orders than this have been tried, and needed more than one step between outputs.</summary>
    public int LeastOrder { get; init; } = 2;

    public long Steps { get; init; }

    public static FourierState Read(RunContext run, IReadOnlyDictionary<string, double[]> arrays)
    {
        Band[] axes = [.. arrays["fourier.axes"].Chunk(4).Select(Band.FromArray)];
        double[] control = arrays["fourier.control"];
        Complex[] otherStep = Envelope("fourier.other_step"), otherGrid = Envelope("fourier.other_grid");
        ErrorEstimate error = ErrorEstimate.FromArray(arrays["fourier.error"]);
        return new(new(run, axes), Envelope("fourier.values"), otherStep, otherGrid, (int)control[0], control[1], error)
        {
            StepError = control[2],
            Aliasing = control[3],
            Unresolved = control[4],
            LeastOrder = (int)control[5],
            Steps = (long)control[6],
        };

        Complex[] Envelope(string name) => axes.Length == run.Problem.Dimension && arrays[name].Length == 2 * Patch.Size(axes)
            ? MemoryMarshal.Cast<double, Complex>(arrays[name]).ToArray()
            : throw new ArgumentException("The grid does not fit the problem or the values.", nameof(arrays));
    }

    public void Write(IDictionary<string, double[]> arrays)
    {
        arrays["fourier.axes"] = [.. Grid.Axes.SelectMany(axis => axis.ToArray())];
        arrays["fourier.values"] = MemoryMarshal.Cast<Complex, double>(Values).ToArray();
        arrays["fourier.other_step"] = MemoryMarshal.Cast<Complex, double>(OtherStep).ToArray();
        arrays["fourier.other_grid"] = MemoryMarshal.Cast<Complex, double>(OtherGrid).ToArray();
        arrays["fourier.control"] = [Order, Step, StepError, Aliasing, Unresolved, LeastOrder, Steps];
        arrays["fourier.error"] = Error.ToArray();
    }

    /// <summary>The same runs on another grid.</summary>
    public FourierState On(FourierGrid grid, Func<Complex[], Complex[]> move) =>
        this with { Grid = grid, Values = move(Values), OtherStep = move(OtherStep), OtherGrid = move(OtherGrid) };

    /// <summary>
    /// The runs a time later. One takes this many steps and one twice as many; the result is the latter if halved.
    /// </summary>
    public (FourierState State, EdgeWatch Watch) Advance(double time, int steps, bool halve)
    {
        SplittingScheme scheme = SplittingScheme.OfOrder(Order);
        var watch = new EdgeWatch(Grid);
        int fine = (int)Math.Max(2 * steps, Numerics.Steps.Count(time, EdgeWatch.LongestStep(Grid.Axes, scheme)));
        int own = halve ? fine : steps;
        Complex[] values = Grid.Evolve(Values, scheme, time, own, halve ? watch : null);
        Complex[] otherStep = Grid.Evolve(OtherStep, scheme, time, halve ? steps : fine, halve ? null : watch);
        var (otherGrid, rate) = Grid.EvolveStaggered(OtherGrid, scheme, time, own);
        double stepError = 2 * Grid.Distance(values, otherStep), aliasing = 2 * Grid.Distance(values, otherGrid);
        double unresolved = Math.Max(Unresolved, watch.Unresolved);

        // Twiddle factors and phases err in the same way at every stage, so rounding adds up linearly.
        double rounding = RoundingUnit * ((own * scheme.Drifts.Length * (0.5 + (Math.Log2(Grid.Size) / 12))) + (4 * rate * time));
        ErrorEstimate error = Error with
        {
            Integrator = Math.Max(Error.Integrator, stepError),
            Reexpansion = Math.Max(Error.Reexpansion, aliasing + unresolved),
            Lost = Math.Max(Error.Lost, watch.Wrapped),
            Rounding = Error.Rounding + rounding,
        };
        FourierState after = new(Grid, values, otherStep, otherGrid, Order, Step, error)
        {
            StepError = stepError,
            Aliasing = aliasing,
            Unresolved = unresolved,
            LeastOrder = LeastOrder,
            Steps = Steps + own,
        };
        return (after, watch);
    }
}
