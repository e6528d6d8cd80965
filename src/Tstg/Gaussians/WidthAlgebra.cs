using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;

namespace Tstg.Gaussians;

/// <summary>Determinants and cofactors of Q + s·P, for the lanes that start at one index of a batch.</summary>
internal readonly unsafe struct WidthAlgebra<T>(BatchRows rows, int lane, double s)
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Lanes.Hot)]
    public Wide<T> Determinant()
    {
        if (rows.Dimension > 3)
        {
            return ByElimination();
        }

        Wide<T> sum = default;
        for (int j = 0; j < rows.Dimension; j++)
        {
            sum += Entry(0, j) * Cofactor(0, j);
        }

        return sum;
    }

    /// <summary>For up to three coordinates.</summary>
    [MethodImpl(Lanes.Hot)]
    public Wide<T> Cofactor(int i, int j)
    {
        if (rows.Dimension < 3)
        {
            return rows.Dimension == 1 ? new(T.All(1), default) : Entry(1 - i, 1 - j) * T.All(i == j ? 1 : -1);
        }

        int down = (i + 1) % 3, up = (i + 2) % 3, right = (j + 1) % 3, left = (j + 2) % 3;
        return (Entry(down, right) * Entry(up, left)) - (Entry(down, left) * Entry(up, right));
    }

    [MethodImpl(Lanes.Inline)]
    private Wide<T> Entry(int i, int j)
    {
        double* q = rows.Q(i, j) + lane;
        return rows.Load<T>(q, rows.Dimension) + (rows.Load<T>(q + (rows.Half * rows.Count), rows.Dimension) * T.All(s));
    }

    private Wide<T> ByElimination()
    {
        double* parts = stackalloc double[2 * T.Count];
        for (int n = 0; n < T.Count; n++)
        {
            var one = new WidthAlgebra<Lanes64>(rows, lane + n, s);
            Complex determinant = SmallMatrix.Invert(SmallMatrix.Create(rows.Dimension, (i, j) =>
                new Complex(Lanes64.Sum(one.Entry(i, j).Re), Lanes64.Sum(one.Entry(i, j).Im)))).Determinant;
            (parts[n], parts[T.Count + n]) = (determinant.Real, determinant.Imaginary);
        }

        return new(T.Load(parts), T.Load(parts + T.Count));
    }
}
