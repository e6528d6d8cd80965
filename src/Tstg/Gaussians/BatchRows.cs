using System.Runtime.CompilerServices;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Gaussians;

/// <summary>
/// The parameters of a batch of thawed Gaussians, a row of <see cref="Count"/> lanes for each. The rows of (q, Q) and of
/// (p, P) are contiguous and parallel, so a drift is one long sum. Q and P are stored as real d × 2d matrices (Re | Im).
/// </summary>
internal readonly unsafe struct BatchRows(double* start, int dimension, int count)
{
    public readonly int Dimension = dimension;
    public readonly int Count = count;

    /// <summary>The number of rows in (q, Q).</summary>
    public int Half => Dimension * (1 + (2 * Dimension));

    public double* Action => Row(2 * Half);

    /// <summary>exp(−i/2 · arg det Q), followed continuously: two rows.</summary>
    public double* Turn => Row((2 * Half) + 1);

    /// <summary>det Q where the turn was last updated: two rows.</summary>
    public double* Determinant => Row((2 * Half) + 3);

    /// <summary>The quadratic U in which each Gaussian moves, laid out like a batch of expansions of the potential.</summary>
    public double* Quadratic => Row((2 * Half) + 5);

    public static int Length(int d) => (2 * d * (1 + (2 * d))) + 5 + Potential.ExpansionRows(d);

    [MethodImpl(Lanes.Inline)]
    public double* Position(int i) => Row(i);

    [MethodImpl(Lanes.Inline)]
    public double* Momentum(int i) => Row(Half + i);

    [MethodImpl(Lanes.Inline)]
    public double* Q(int i, int column) => Row(Dimension + (2 * Dimension * i) + column);

    [MethodImpl(Lanes.Inline)]
    public double* P(int i, int column) => Q(i, column) + (Half * Count);

    [MethodImpl(Lanes.Inline)]
    public double* Hessian(int i, int j) => Quadratic + (Potential.HessianRow(Dimension, i, j) * Count);

    /// <summary>Σₖ A[i, k]·A[j, k] over the 2d real columns, for A = Q or P given by its rows i and j: Re (AA*)ᵢⱼ.</summary>
    [MethodImpl(Lanes.Inline)]
    public T Gram<T>(double* rowI, double* rowJ)
        where T : unmanaged, ILanes<T>
    {
        T sum = default;
        for (int k = 0; k < 2 * Dimension * Count; k += Count)
        {
            sum = T.MulAdd(T.Load(rowI + k), T.Load(rowJ + k), sum);
        }

        return sum;
    }

    [MethodImpl(Lanes.Inline)]
    public Wide<T> Load<T>(double* re, int rowsToImaginary)
        where T : unmanaged, ILanes<T> => new(T.Load(re), T.Load(re + (rowsToImaginary * Count)));

    [MethodImpl(Lanes.Inline)]
    public void Store<T>(double* re, Wide<T> value)
        where T : unmanaged, ILanes<T>
    {
        T.Store(re, value.Re);
        T.Store(re + Count, value.Im);
    }

    [MethodImpl(Lanes.Inline)]
    private double* Row(int index) => start + (index * Count);
}
