using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>
/// The eigenvectors of a small real symmetric matrix by Jacobi's rotations. They cost little when the matrix is nearly diagonal,
/// and keep the digits of small eigenvalues beside huge ones.
/// </summary>
internal static class Jacobi
{
    private const int MostSweeps = 30;

    /// <summary>
    /// Rotates the basis of a square matrix until its leading block of this size is diagonal. The rows of another matrix, with
    /// the same row length, follow the basis.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static void Diagonalise(Span<double> matrix, int length, int size, Span<double> basis)
    {
        bool turned = true;
        for (int sweep = 0; sweep < MostSweeps && turned; sweep++)
        {
            turned = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                {
                    double first = matrix[(p * length) + p], second = matrix[(q * length) + q], off = matrix[(p * length) + q];
                    if (!(off * off > Rounding.Unit * Rounding.Unit * Math.Abs(first * second)))
                    {
                        continue;
                    }

                    double ratio = (second - first) / (2 * off);
                    double tan = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + (ratio * ratio)));
                    double cos = 1 / Math.Sqrt(1 + (tan * tan));
                    Turn(basis.Slice(p * length, length), basis.Slice(q * length, length), cos, tan * cos);
                    Turn(matrix.Slice(p * length, length), matrix.Slice(q * length, length), cos, tan * cos);
                    (matrix[(p * length) + p], matrix[(q * length) + q]) = (first - (tan * off), second + (tan * off));
                    (matrix[(p * length) + q], matrix[(q * length) + p], turned) = (0, 0, true);
                    for (int k = 0; k < length; k++)
                    {
                        (matrix[(k * length) + p], matrix[(k * length) + q]) =
                            (matrix[(p * length) + k], matrix[(q * length) + k]);
                    }
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Turn(Span<double> a, Span<double> b, double cos, double sin)
    {
        for (int k = 0; k < a.Length; k++)
        {
            (a[k], b[k]) = ((cos * a[k]) - (sin * b[k]), (sin * a[k]) + (cos * b[k]));
        }
    }
}
