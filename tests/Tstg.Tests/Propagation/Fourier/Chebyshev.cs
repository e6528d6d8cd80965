using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation.Fourier;

/// <summary>
/// The solution in one coordinate from the Chebyshev series of exp(−iHt/ε), with central differences of order 40: no splitting,
/// no Fourier transform and no periodic box.
/// </summary>
internal static class Chebyshev
{
    private const int Reach = 20;
    private const int Terms = 160;
    private const double RadiansPerSeries = 100;
    private const double HighestPotential = 400;

    /// <summary>ψ on the axis, to be asked at ascending times.</summary>
    public static Func<double, Complex[]> Solve(Problem problem, Axis axis)
    {
        double epsilon = problem.Initial.Epsilon, unit = Math.Pow(epsilon / axis.Spacing, 2) / (problem.Masses?[0] ?? 1), now = 0;
        double[] potential = [.. axis.Nodes().Select(x => Math.Min(problem.Potential.Value([x]), HighestPotential))];
        Interval spectrum = new(potential.Min(), potential.Max() + (unit * Math.PI * Math.PI / 2));
        double radius = spectrum.Length / 2;
        double[] stencil = [.. Enumerable.Range(1, Reach).Select(k =>
            unit / radius / (k * k) * Enumerable.Range(1, k)
                .Aggregate(1.0, (product, j) => -product * (Reach + 1 - j) / (Reach + j)))];
        double[] diagonal = [.. potential.Select(v => ((v - spectrum.Centre) / radius) - (2 * stencil.Sum()))];
        Complex[] state = new[] { axis }.Values(problem.Initial);
        return time =>
        {
            int series = (int)Math.Ceiling((time - now) * radius / epsilon / RadiansPerSeries);
            Complex[] coefficients = Coefficients(spectrum, (time - now) / epsilon / series);
            now = time;
            return state =
                Enumerable.Range(0, series).Aggregate(state, (values, _) => Sum(coefficients, diagonal, stencil, values));
        };
    }

    private static Complex[] Coefficients(Interval spectrum, double time)
    {
        double[] angles = [.. Enumerable.Range(0, Terms).Select(j => Math.PI * (j + 0.5) / Terms)];
        Complex Exponential(double angle) =>
            Complex.FromPolarCoordinates(1, -time * (spectrum.Centre + (spectrum.Length / 2 * Math.Cos(angle))));
        return [.. Enumerable.Range(0, Terms).Select(n =>
            angles.Select(angle => Math.Cos(n * angle) * Exponential(angle)).Aggregate(Complex.Add) * (n == 0 ? 1 : 2) / Terms)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[] Sum(Complex[] coefficients, double[] diagonal, double[] stencil, Complex[] values)
    {
        Complex[] now = [.. new Complex[Reach], .. values, .. new Complex[Reach]];
        Complex[] before = new Complex[now.Length], sum = new Complex[values.Length];
        for (int n = 0; n < Terms; n++, (now, before) = (before, now))
        {
            for (int i = 0, at = Reach; i < values.Length; i++, at++)
            {
                Complex applied = diagonal[i] * now[at];
                for (int k = 1; k <= Reach; k++)
                {
                    applied += stencil[k - 1] * (now[at - k] + now[at + k]);
                }

                sum[i] += coefficients[n] * now[at];
                before[at] = ((n == 0 ? 1 : 2) * applied) - before[at];
            }
        }

        return sum;
    }
}
