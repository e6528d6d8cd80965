using System.Numerics;
using Tstg.Gaussians;

namespace Tstg.Bench.Study;

/// <summary>
/// How the product's coordinates x follow from the reference's u: yⱼ = (xⱼ − originⱼ) √(mⱼ/ε), u = R y and V = ε W. The change is
/// exact. It removes ε, the masses and a far origin, and the orthogonal R makes a separable W look coupled.
/// </summary>
internal sealed record Frame(double Epsilon, double[] Masses, double[] Origin, double[][] Rotation)
{
    public int Dimension => Masses.Length;

    public string[] Names => [.. Axes.Select(j => $"x{j + 1}")];

    public bool IsRotated => Axes.Any(j => Rotation[j][j] != 1);

    /// <summary>The distance of the origin in natural units.</summary>
    public double Remoteness => Axes.Sum(j => Math.Abs(Origin[j]) / Length(j));

    private IEnumerable<int> Axes => Enumerable.Range(0, Dimension);

    /// <summary>The product of rotations by these angles in the planes of neighbouring coordinates.</summary>
    public static double[][] Rotate(params double[] angles)
    {
        int d = angles.Length + 1;
        double[][] r = [.. Enumerable.Range(0, d).Select(i => Enumerable.Range(0, d).Select(j => i == j ? 1.0 : 0).ToArray())];
        for (int i = 0; i < angles.Length; i++)
        {
            var (sin, cos) = Math.SinCos(angles[i]);
            (r[i], r[i + 1]) = (
                [.. r[i].Zip(r[i + 1], (a, b) => (cos * a) + (sin * b))],
                [.. r[i].Zip(r[i + 1], (a, b) => (cos * b) - (sin * a))]);
        }

        return r;
    }

    public double Length(int j) => Math.Sqrt(Epsilon / Masses[j]);

    public double Position(int j, double y) => Origin[j] + (Length(j) * y);

    public double Momentum(int j, double k) => Epsilon / Length(j) * k;

    /// <summary>The component along yⱼ of a vector given along u.</summary>
    public double Along(int j, IReadOnlyList<double> u) => Axes.Sum(i => Rotation[i][j] * u[i]);

    /// <summary>The spread along yⱼ of independent spreads along u.</summary>
    public double Spread(int j, IReadOnlyList<double> u) => Math.Sqrt(Axes.Sum(i => Math.Pow(Rotation[i][j] * u[i], 2)));

    /// <summary>uᵢ as a formula in x.</summary>
    public string Text(int i) => "(" + string.Join(" + ", Axes.Where(j => Rotation[i][j] != 0).Select(j =>
        (Rotation[i][j] == Length(j) ? "" : Term.Write($"{Rotation[i][j] / Length(j)}*"))
        + (Origin[j] == 0 ? Names[j] : Term.Write($"({Names[j]} - {Origin[j]})")))) + ")";

    /// <summary>The product of a packet along each u, as the product's Gaussian in x.</summary>
    public GaussianPacket Gaussian(Packet[] packets)
    {
        var width = new Complex[Dimension, Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            for (int l = 0; l <= j; l++)
            {
                // Rᵀ diag(c) R, summed about c₀ so that equal widths give a matrix that is exactly diagonal.
                Complex c = Axes.Aggregate(
                    j == l ? packets[0].C : 0,
                    (sum, i) => sum + (Rotation[i][j] * Rotation[i][l] * (packets[i].C - packets[0].C)));
                width[j, l] = width[l, j] = Math.Sqrt(Masses[j] * Masses[l]) * c;
            }
        }

        double[] q = [.. packets.Select(packet => packet.Q)], p = [.. packets.Select(packet => packet.P)];
        return new(
            [.. Axes.Select(j => Position(j, Along(j, q)))], [.. Axes.Select(j => Momentum(j, Along(j, p)))], width, Epsilon);
    }
}
