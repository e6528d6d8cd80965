using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Propagation.Fourier;

/// <summary>
/// A few steps, taken three times: as they are, at half the step, and on the staggered grid. The differences measure the errors
/// of the step and of the grid, and since the evolution is unitary, those of successive legs at worst add up.
/// </summary>
internal sealed class Leg
{
    // The error of a wave that crosses the rim is √2 times its norm, of which the rim holds an eighth once it has spread over
    // the box, and less if it moves fastest there.
    private const double WrapFactor = 10;

    // The tail beyond the band, and what aliasing puts in its place, are each at most what the rim holds.
    private const double TailFactor = 2;

    private const double RoundingUnit = 1.1e-16;

    /// <param name="grid">The grid.</param>
    /// <param name="start">The state before the leg.</param>
    /// <param name="scheme">The splitting.</param>
    /// <param name="time">The leg's length.</param>
    /// <param name="steps">The number of whole steps.</param>
    /// <param name="keepHalved">Whether the result is the run at half the step.</param>
    public Leg(FourierGrid grid, Complex[] start, SplittingScheme scheme, double time, int steps, bool keepHalved)
    {
        Watch = new(grid);
        int halved = (int)Math.Max(2 * steps, OutputTimes.Pieces(time, LongestWatchedStep(grid.Axes, scheme)));
        Complex[] whole = grid.Evolve(start, scheme, time, steps), fine = grid.Evolve(start, scheme, time, halved, Watch);
        var (staggered, rate) = grid.EvolveStaggered(start, scheme, time, steps);
        (Values, Steps, Twins) = (keepHalved ? fine : whole, keepHalved ? halved : steps, (whole, staggered));

        // Twiddle factors and phases err in the same way at every stage, so rounding adds up linearly.
        Rounding = RoundingUnit * ((Steps * scheme.Drifts.Length * (1 + (Math.Log2(grid.Size) / 8))) + (4 * rate * time));

        // If halving the step at least halves the error, the finer run errs by at most the difference, the other by twice that.
        Integrator = (keepHalved ? 1 : 2) * Math.Max(0, grid.Distance(whole, fine) - (Rounding / 2));
        Aliasing = 2 * Math.Max(0, grid.Distance(whole, staggered) - (Rounding / 2));
    }

    public Complex[] Values { get; }

    public int Steps { get; }

    /// <summary>The results on the grid and on its staggered twin, at the same step.</summary>
    public (Complex[] Plain, Complex[] Staggered) Twins { get; }

    public EdgeWatch Watch { get; }

    public double Integrator { get; }

    public double Aliasing { get; }

    public double Rounding { get; }

    public static double Wrapped(EdgeWatch watch) => WrapFactor * (watch.Position.Sum() + watch.Undefined);

    public static double Unresolved(EdgeWatch watch) => TailFactor * watch.Momentum.Sum();

    /// <summary>The step in whose drifts no wave on the grid can jump the rim unseen.</summary>
    public static double LongestWatchedStep(Band[] axes, SplittingScheme scheme) =>
        axes.Min(axis => 2 * axis.Points * axis.Spacing / EdgeWatch.Rims / (Math.Abs(axis.Carrier) + (Math.PI / axis.Spacing)))
        / scheme.Drifts.Max(Math.Abs);
}
