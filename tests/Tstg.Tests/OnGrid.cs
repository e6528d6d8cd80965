using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.Tests;

/// <summary>Plain sums over a grid, as truth that owes nothing to the library's kernels.</summary>
internal static class OnGrid
{
    public static Axis[] Cube(int d, double radius, int points) => [.. Enumerable.Repeat(new Axis(-radius, radius, points), d)];

    public static IEnumerable<double[]> Points(this IEnumerable<Axis> grid) => grid.Aggregate(
        Enumerable.Repeat(Array.Empty<double>(), 1),
        (points, axis) => points.SelectMany(x => Enumerable.Range(0, axis.Points).Select(i => (double[])[.. x, axis[i]])));

    public static Complex[] Values(this IEnumerable<Axis> grid, WaveFunction state) =>
        [.. grid.Points().Select(x => state.Value(x))];

    public static Complex[] Values(this IEnumerable<Axis> grid, ThawedGaussian u) =>
        [.. grid.Values(u.Packet).Select(z => u.Phase * z)];

    public static Complex Inner(this IEnumerable<Axis> grid, IEnumerable<Complex> a, IEnumerable<Complex> b) =>
        a.Zip(b, (x, y) => Complex.Conjugate(x) * y)
            .Aggregate(Complex.Add) * grid.Aggregate(1.0, (cell, axis) => cell * axis.Spacing);

    public static double Distance(this IEnumerable<Axis> grid, IEnumerable<Complex> a, IEnumerable<Complex> b)
    {
        Complex[] difference = [.. a.Zip(b, Complex.Subtract)];
        return Math.Sqrt(grid.Inner(difference, difference).Real);
    }

    public static void AssertNear(Complex expected, Complex actual, double tolerance) =>
        Assert.True(
            (expected - actual).Magnitude <= tolerance, $"{actual} is {(expected - actual).Magnitude:G3} from {expected}.");
}
