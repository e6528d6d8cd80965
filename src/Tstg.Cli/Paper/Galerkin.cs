using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>
/// The Galerkin method iε G c′ = H c in one coordinate of unit mass, solved exactly in time. The Gram matrix G and H are sums
/// on an axis that must hold the basis.
/// </summary>
internal sealed class Galerkin
{
    // Directions in which the Gram matrix is this far below its largest eigenvalue are rounding noise, and are left out.
    private const double Cut = 1e-13;

    private readonly Matrix<Complex> _modes;
    private readonly Complex[] _frequencies;
    private readonly Complex[] _start;

    private Galerkin(Problem problem, Axis axis, Func<double, IEnumerable<(Complex Value, Complex Slope)>> basis)
    {
        (Complex Value, Complex Slope)[][] samples = [.. Enumerable.Range(0, axis.Points).Select(i => basis(axis[i]).ToArray())];
        Matrix<Complex> values = CreateMatrix.Dense(axis.Points, samples[0].Length, (i, k) => samples[i][k].Value);
        Matrix<Complex> slopes = CreateMatrix.Dense(axis.Points, samples[0].Length, (i, k) => samples[i][k].Slope);
        var (weights, directions) = Diagonalise(values.ConjugateTransposeThisAndMultiply(values) * axis.Spacing);
        Condition = weights.Max() / weights.Min(Math.Abs);
        Matrix<Complex> orthonormal = CreateMatrix.DenseOfColumnVectors(Enumerable.Range(0, weights.Length)
            .Where(k => weights[k] > Cut * weights.Max()).Select(k => directions.Column(k) / Math.Sqrt(weights[k])));
        (values, slopes) = (values * orthonormal, slopes * orthonormal);

        double epsilon = problem.Initial.Epsilon;
        double[] potential = [.. Enumerable.Range(0, axis.Points).Select(i => problem.Potential.Value([axis[i]]))];
        Matrix<Complex> kinetic = epsilon * epsilon / 2 * slopes.ConjugateTransposeThisAndMultiply(slopes);
        Matrix<Complex> weighted = values.MapIndexed((i, _, value) => potential[i] * value);
        var (energies, states) = Diagonalise(axis.Spacing * (kinetic + values.ConjugateTransposeThisAndMultiply(weighted)));
        _modes = values * states;
        _frequencies = [.. energies.Select(energy => new Complex(0, -energy / epsilon))];
        _start = [.. _modes.ConjugateTransposeThisAndMultiply(CreateVector.Dense(Laboratory.Sample(problem.Initial, axis)))
            * axis.Spacing];
    }

    /// <summary>The Gram matrix's condition number. Beyond 1e15 it shows only rounding.</summary>
    public double Condition { get; }

    /// <summary>In the first Hermite functions of x/√ε.</summary>
    public static Galerkin Hermite(Problem problem, Axis axis, int count) =>
        new(problem, axis, x => HermiteFunctions(x, Math.Sqrt(problem.Initial.Epsilon)).Take(count));

    public static Galerkin Gaussian(Problem problem, Axis axis, IReadOnlyList<GaussianPacket> basis) => new(problem, axis, x =>
        from g in basis
        let value = g.Value([x])
        select (value, Complex.ImaginaryOne / g.Epsilon * ((g.Width[0, 0] * (x - g.Position[0])) + g.Momentum[0]) * value));

    /// <summary>ψ on the axis.</summary>
    public Complex[] At(double time) =>
        [.. _modes * CreateVector.Dense(_start.Length, k => _start[k] * Complex.Exp(_frequencies[k] * time))];

    // φₖ₊₁ = (√2 y φₖ − √k φₖ₋₁)/√(k + 1) and φₖ′ = √(2k) φₖ₋₁ − y φₖ.
    private static IEnumerable<(Complex, Complex)> HermiteFunctions(double x, double length)
    {
        double y = x / length, before = 0, now = Math.Exp(-y * y / 2) / Math.Sqrt(length * Math.Sqrt(Math.PI));
        for (int k = 0; ; k++)
        {
            yield return (now, ((Math.Sqrt(2 * k) * before) - (y * now)) / length);
            (before, now) = (now, ((Math.Sqrt(2) * y * now) - (Math.Sqrt(k) * before)) / Math.Sqrt(k + 1));
        }
    }

    private static (double[] Values, Matrix<Complex> Vectors) Diagonalise(Matrix<Complex> matrix)
    {
        var evd = ((matrix + matrix.ConjugateTranspose()) / 2).Evd(Symmetricity.Hermitian);
        return ([.. evd.EigenValues.Select(value => value.Real)], evd.EigenVectors);
    }
}
