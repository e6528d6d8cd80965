using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>
/// The polynomial through a function's values at the extrema of a Chebyshev polynomial on [0, 1]. Both ends are among them, so a
/// step anywhere on the panel shows in its last coefficients. Gauss's nodes would leave a gap at each end.
/// </summary>
internal static class ChebyshevPanel
{
    public const int Size = 32;

    private const int Degree = Size - 1;

    // The moduli of this many last coefficients add up to about the error of the integral at a step, and to far more elsewhere.
    private const int Last = 4;

    private static readonly double[][] Coefficients = [.. Enumerable.Range(0, Size).Select(k => Enumerable.Range(0, Size)
        .Select(i => 2 * Share(i) * Share(k) * double.CosPi((double)i * k / Degree) / Degree).ToArray())];

    // Clenshaw and Curtis: the mean of Tₖ is 1/(1 − k²) for even k.
    private static readonly double[] Weights = [.. Enumerable.Range(0, Size).Select(i =>
        Enumerable.Range(0, Size / 2).Sum(half => Coefficients[2 * half][i] / (1 - (4.0 * half * half))))];

    private static readonly double[] Nodes =
        [.. Enumerable.Range(0, Size).Select(i => Math.Pow(double.SinPi(0.5 * i / Degree), 2))];

    /// <summary>From a row of values to those on each half.</summary>
    public static Block[] Halves { get; } = [Restriction(0, 0.5).Transposed(), Restriction(0.5, 1).Transposed()];

    [MethodImpl(Lanes.Inline)]
    public static double Node(double min, double max, int index) => index == Degree ? max : min + ((max - min) * Nodes[index]);

    /// <summary>The radians of a wave that a panel holds with this error, which is about (radians/4)ⁿ/n!.</summary>
    public static double Radians(double error) =>
        4 * Math.Pow(error * MathNet.Numerics.SpecialFunctions.Factorial(Size), 1.0 / Size);

    /// <summary>From a column of values to those on a part of the panel, by the barycentric formula.</summary>
    [MethodImpl(Lanes.Hot)]
    public static Block Restriction(double min, double max)
    {
        const double OnNode = 1e-100;
        var matrix = new Block(Size, Size);
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = matrix.RealRow(i);
            double x = Node(min, max, i), sum = 0;
            for (int k = 0; k < Size; k++)
            {
                sum += row[k] = (k % 2 == 0 ? 1 : -1) * Share(k) / (x == Nodes[k] ? OnNode : x - Nodes[k]);
            }

            for (int k = 0; k < Size; k++)
            {
                row[k] /= sum;
            }
        }

        return matrix;
    }

    public static double Mean(ReadOnlySpan<double> values) => Dot(Weights, values);

    /// <summary>The estimated error of <see cref="Mean"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Error(ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int k = Size - Last; k < Size; k++)
        {
            sum += Math.Abs(Dot(Coefficients[k], values));
        }

        return sum;
    }

    private static double Share(int index) => index is 0 or Degree ? 0.5 : 1;

    [MethodImpl(Lanes.Hot)]
    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> sum = default;
        for (int i = 0; i < Size; i += Vector<double>.Count)
        {
            sum += new Vector<double>(a[i..]) * new Vector<double>(b[i..]);
        }

        return Vector.Sum(sum);
    }
}
