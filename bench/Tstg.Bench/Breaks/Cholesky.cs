namespace Tstg.Bench.Breaks;

/// <summary>A = LLᵀ for a positive matrix. Each row of L begins where that of A does, so a banded A is cheap.</summary>
internal sealed class Cholesky
{
    private readonly double[][] _lower;
    private readonly int[] _first;

    /// <param name="a">The rows of A, which are overwritten.</param>
    public Cholesky(double[][] a)
    {
        (_lower, _first) = (a, [.. a.Select(row => Array.FindIndex(row, entry => entry != 0))]);
        for (int i = 0; i < a.Length; i++)
        {
            for (int j = _first[i]; j <= i; j++)
            {
                double rest = a[i][j];
                for (int k = Math.Max(_first[i], _first[j]); k < j; k++)
                {
                    rest -= a[i][k] * a[j][k];
                }

                a[i][j] = j < i ? rest / a[j][j] : Math.Sqrt(rest);
            }
        }
    }

    /// <summary>x ← L⁻¹x, which it returns.</summary>
    public double[] Forward(double[] x)
    {
        for (int i = Math.Max(0, Array.FindIndex(x, entry => entry != 0)); i < x.Length; i++)
        {
            double[] row = _lower[i];
            double rest = x[i];
            for (int k = _first[i]; k < i; k++)
            {
                rest -= row[k] * x[k];
            }

            x[i] = rest / row[i];
        }

        return x;
    }

    /// <summary>x ← L⁻ᵀx, which it returns.</summary>
    public double[] Backward(double[] x)
    {
        for (int i = x.Length - 1; i >= 0; i--)
        {
            double[] row = _lower[i];
            double known = x[i] /= row[i];
            for (int k = _first[i]; k < i; k++)
            {
                x[k] -= row[k] * known;
            }
        }

        return x;
    }
}
