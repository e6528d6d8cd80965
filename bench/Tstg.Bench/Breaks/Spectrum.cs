using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>ψ(t) = Σ ⟨xₙ|ψ(0)⟩ exp(−iEₙt) xₙ, from Galerkin's equations Hx = EMx on a basis. It has no time step.</summary>
/// <remarks>
/// A thin piece or a high barrier makes ‖H‖ huge, and an eigenvalue of H is only good to ‖H‖ times the rounding. So the inverse
/// is diagonalised: with H − sM = LLᵀ, the matrix L⁻¹ML⁻ᵀ has the eigenvalues μ = 1/(E − s) and the eigenvectors √μ Lᵀx.
/// </remarks>
internal sealed class Spectrum
{
    /// <summary>
    /// A μ below this share of the largest is noise. What its mode held of the start shows in <see cref="Loss"/>.
    /// </summary>
    private const double Noise = 1e-13;

    private readonly (double Energy, Complex Amplitude, double[] Shape)[] _modes;

    public Spectrum(Factor line, Layout layout)
    {
        (Basis, Band) = (layout.Basis, layout.Band);
        double[] heights = [.. Basis.Pieces.SelectMany(piece => Heights(line, piece))];
        double kinetic = Band * Band / 2, shift = heights.Min() - (kinetic / 4);
        var (shifted, mass) = Assemble(line, shift);
        var factor = new Cholesky(shifted);
        double[][] half = [.. mass.Select(factor.Forward)];
        double[][] inverse = [.. half.Select((_, i) => factor.Forward(Array.ConvertAll(half, column => column[i])))];
        var eigen = Matrix<double>.Build.Dense(half.Length, half.Length, (i, j) => (inverse[i][j] + inverse[j][i]) / 2)
            .Evd(Symmetricity.Symmetric);

        Packet start = line.Start.Single().Packets.Single();
        Complex[] integrals = Basis.Integrals(start);
        double[] mu = [.. eigen.EigenValues.Select(value => value.Real)];
        double least = Noise * mu.Max();
        _modes = [.. Enumerable.Range(0, mu.Length).Where(n => mu[n] > least).Select(Mode)];

        Complex[] projected = At(0);
        Loss = Math.Sqrt(Basis.Nodes(start).Sum(x => x.Weight * Wave.Squared(Basis.At(projected, x.U).Value - start.Value(x.U))));
        double mean = Average(energy => energy);
        Energy = (mean, Math.Sqrt(Average(energy => (energy - mean) * (energy - mean))), heights.Max() - heights.Min() + kinetic);

        (double, Complex, double[]) Mode(int n)
        {
            double[] shape = [0, .. factor.Backward((eigen.EigenVectors.Column(n) / Math.Sqrt(mu[n])).ToArray()), 0];
            Complex amplitude = 0;
            for (int i = 0; i < shape.Length; i++)
            {
                amplitude += shape[i] * integrals[i];
            }

            return (shift + (1 / mu[n]), amplitude, shape);
        }
    }

    public Basis Basis { get; }

    /// <summary>About the highest wave number that it resolves.</summary>
    public double Band { get; }

    /// <summary>The norm of what the modes miss of the start, with all that lies beyond the ends.</summary>
    public double Loss { get; }

    public (double Mean, double Sigma, double Range) Energy { get; }

    /// <summary>The coefficients of ψ at this time.</summary>
    public Complex[] At(double time)
    {
        var sum = new Complex[Basis.Count];
        foreach (var (energy, amplitude, shape) in _modes)
        {
            Complex turned = amplitude * Complex.FromPolarCoordinates(1, -energy * time);
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += shape[i] * turned;
            }
        }

        return sum;
    }

    /// <summary>W at the piece's Gauss nodes. The rule is exact for a quadratic W, and for 1/r beside a wall at r = 0.</summary>
    private static double[] Heights(Factor line, Piece piece) =>
        [.. Legendre.Rule(piece.Degree + 2).Select(node => line.Potential(piece.Left + (piece.Half * (1 + node.X)), 0))];

    private double Average(Func<double, double> f) =>
        _modes.Sum(mode => Wave.Squared(mode.Amplitude) * f(mode.Energy)) / _modes.Sum(mode => Wave.Squared(mode.Amplitude));

    /// <summary>∫ ½φᵢ′φⱼ′ + (W − s)φᵢφⱼ and ∫ φᵢφⱼ, without the shapes at the two ends.</summary>
    private (double[][] Shifted, double[][] Mass) Assemble(Factor line, double shift)
    {
        double[][] shifted = Zeros(), mass = Zeros();
        foreach (Piece piece in Basis.Pieces)
        {
            double[] values = new double[piece.Degree + 1], slopes = new double[piece.Degree + 1];
            foreach (var ((x, weight), height) in Legendre.Rule(piece.Degree + 2).Zip(Heights(line, piece)))
            {
                Legendre.Shapes(x, values, slopes);
                for (int i = 0; i < values.Length; i++)
                {
                    double value = weight * piece.Half * values[i], slope = weight / (2 * piece.Half) * slopes[i];
                    Span<double> h = shifted[piece.First + i].AsSpan(piece.First), m = mass[piece.First + i].AsSpan(piece.First);
                    for (int j = 0; j < values.Length; j++)
                    {
                        h[j] += (slope * slopes[j]) + ((height - shift) * value * values[j]);
                        m[j] += value * values[j];
                    }
                }
            }
        }

        return (Inner(shifted), Inner(mass));

        double[][] Zeros() => [.. Enumerable.Range(0, Basis.Count).Select(_ => new double[Basis.Count])];

        static double[][] Inner(double[][] rows) => [.. rows[1..^1].Select(row => row[1..^1])];
    }
}
