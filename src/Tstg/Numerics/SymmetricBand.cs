using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>A real symmetric band matrix, and in its place the factors L·D·Lᵀ.</summary>
/// <param name="size">The rows.</param>
/// <param name="reach">The farthest that an entry lies from the diagonal.</param>
internal sealed class SymmetricBand(int size, int reach)
{
    private readonly double[] _entries = new double[size * (reach + 1)];

    /// <summary>An entry on or below the diagonal.</summary>
    public ref double this[int row, int column]
    {
        [MethodImpl(Lanes.Inline)]
        get => ref _entries[(column * reach) + row];
    }

    public void Clear() => Array.Clear(_entries);

    /// <summary>Factorises it, and returns the number of negative eigenvalues, which is that of D (Sylvester).</summary>
    [MethodImpl(Lanes.Hot)]
    public int Factorise()
    {
        int negative = 0;
        for (int k = 0; k < size; k++)
        {
            int last = Math.Min(size - 1, k + reach);
            if (this[k, k] == 0)
            {
                this[k, k] = Rounding.Unit * (k < last && this[k + 1, k] != 0 ? Math.Abs(this[k + 1, k]) : 1);
            }

            negative += this[k, k] < 0 ? 1 : 0;
            for (int j = k + 1; j <= last; j++)
            {
                double factor = this[j, k] / this[k, k];
                for (int i = j; i <= last; i++)
                {
                    this[i, j] -= factor * this[i, k];
                }

                this[j, k] = factor;
            }
        }

        return negative;
    }

    /// <summary>Solves in place, once it is factorised.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Solve(Span<double> x)
    {
        for (int k = 0; k < size; k++)
        {
            for (int i = k + 1; i < size && i <= k + reach; i++)
            {
                x[i] -= this[i, k] * x[k];
            }
        }

        for (int k = size - 1; k >= 0; k--)
        {
            x[k] /= this[k, k];
            for (int i = k + 1; i < size && i <= k + reach; i++)
            {
                x[k] -= this[i, k] * x[i];
            }
        }
    }
}
