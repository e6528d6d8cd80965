using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Tests;

/// <summary>Short ways to state problems and to compare runs.</summary>
internal static class Runs
{
    public const string DoubleWell = "x^4/(16*1.3544) - x^2/2";

    public static Formula Potential(string text, int d = 1) => Formula.Parse(text, ((string[])["x", "y", "z"])[..d]);

    public static Problem Line(string potential, double q, double p = 0, double epsilon = 1, double imC = 1) =>
        new(Potential(potential), new GaussianPacket([q], [p], imC, epsilon));

    public static Lattice Square(int d, double imC, double position, double momentum, int positionPoints, int momentumPoints) =>
        new()
        {
            ImC = [.. Enumerable.Repeat(imC, d)],
            PositionRange = [.. Enumerable.Repeat(new Interval(-position, position), d)],
            MomentumRange = [.. Enumerable.Repeat(new Interval(-momentum, momentum), d)],
            PositionPoints = [.. Enumerable.Repeat(positionPoints, d)],
            MomentumPoints = [.. Enumerable.Repeat(momentumPoints, d)],
        };

    public static Snapshot Last(this Problem problem, OutputTimes times, Method method) =>
        new Simulation(problem, times, method).Run().Last();

    public static Snapshot Exact(this Problem problem, double end, double tolerance = 1e-10) =>
        problem.Last(new(end, end), new SplitOperatorMethod { Tolerance = tolerance });

    public static double DistanceTo(this Snapshot a, Snapshot b, double epsilon = 1) =>
        Bench.Distance.Between(a, b, epsilon, 1e-11);

    public static double[] Numbers(this Snapshot s) =>
    [
        s.Time, s.Norm, s.Energy, s.Autocorrelation.Real, s.Autocorrelation.Imaginary, .. s.MeanPosition, .. s.MeanMomentum,
        .. s.Overlaps.SelectMany(z => new[] { z.Real, z.Imaginary }), .. s.Probabilities,
    ];

    public static void AssertSameObservables(Snapshot expected, Snapshot actual, double tolerance) =>
        Assert.Equal(expected.Numbers(), actual.Numbers(), (a, b) => Math.Abs(a - b) <= tolerance);

    /// <summary>The slope of the least-squares line through (log x, log y).</summary>
    public static double FittedOrder(double[] steps, Func<double, double> error) =>
        MathNet.Numerics.Fit.Line([.. steps.Select(h => Math.Log(h))], [.. steps.Select(h => Math.Log(error(h)))]).B;
}
