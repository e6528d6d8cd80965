using System.Numerics;

namespace Tstg.Numerics;

/// <summary>Algebra on the d × d matrices of a single Gaussian.</summary>
internal static class SmallMatrix
{
    public static T[,] Create<T>(int size, Func<int, int, T> entry)
    {
        var matrix = new T[size, size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                matrix[i, j] = entry(i, j);
            }
        }

        return matrix;
    }

    public static Complex[,] Multiply(Complex[,] a, Complex[,] b) => Create(a.GetLength(0), (i, j) =>
    {
        Complex sum = 0;
        for (int k = 0; k < a.GetLength(0); k++)
        {
            sum += a[i, k] * b[k, j];
        }

        return sum;
    });

    /// <summary>Gauss–Jordan elimination with row pivoting.</summary>
    public static (Complex[,] Inverse, Complex Determinant) Invert(Complex[,] matrix)
    {
        int size = matrix.GetLength(0);
        var a = (Complex[,])matrix.Clone();
        Complex[,] inverse = Create(size, (i, j) => i == j ? Complex.One : Complex.Zero);
        Complex determinant = 1;
        for (int k = 0; k < size; k++)
        {
            int best = k;
            for (int i = k + 1; i < size; i++)
            {
                best = a[i, k].Magnitude > a[best, k].Magnitude ? i : best;
            }

            Complex pivot = a[best, k];
            determinant *= best == k ? pivot : -pivot;
            for (int j = 0; j < size; j++)
            {
                (a[best, j], a[k, j]) = (a[k, j], a[best, j] / pivot);
                (inverse[best, j], inverse[k, j]) = (inverse[k, j], inverse[best, j] / pivot);
            }

            for (int i = 0; i < size; i++)
            {
                Complex factor = i == k ? 0 : a[i, k];
                for (int j = 0; j < size; j++)
                {
                    a[i, j] -= factor * a[k, j];
                    inverse[i, j] -= factor * inverse[k, j];
                }
            }
        }

        return (inverse, determinant);
    }

    /// <summary>
    /// L with L·Lᵀ = A, for a symmetric A. If Re A is positive definite, so is the real part of every pivot, and the product
    /// of L's diagonal is the root of det A that is continuous in A.
    /// </summary>
    public static Complex[,] Cholesky(Complex[,] a)
    {
        int size = a.GetLength(0);
        var lower = new Complex[size, size];
        for (int j = 0; j < size; j++)
        {
            for (int i = j; i < size; i++)
            {
                Complex rest = a[i, j];
                for (int k = 0; k < j; k++)
                {
                    rest -= lower[i, k] * lower[j, k];
                }

                lower[i, j] = i == j ? Complex.Sqrt(rest) : rest / lower[j, j];
            }
        }

        return lower;
    }

    /// <summary>log det A for a symmetric A with positive definite real part, on the branch that is continuous in A.</summary>
    public static Complex LogDeterminant(Complex[,] a)
    {
        Complex[,] lower = Cholesky(a);
        return Enumerable.Range(0, a.GetLength(0)).Aggregate(Complex.Zero, (sum, i) => sum + (2 * Complex.Log(lower[i, i])));
    }

    public static Complex[,] ImaginaryPart(Complex[,] a) => Create(a.GetLength(0), (i, j) => (Complex)a[i, j].Imaginary);
}
