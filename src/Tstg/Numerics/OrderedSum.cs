using System.Numerics;

namespace Tstg.Numerics;

/// <summary>
/// Σ term(item, worker) over the items of a parallel loop. The terms are added in the order of the items, so the sum is the same
/// to the last bit for any number of threads.
/// </summary>
internal sealed class OrderedSum<T>
    where T : struct, IAdditionOperators<T, T, T>
{
    private readonly Workers _workers;
    private readonly Action<int, int> _store;
    private T[] _terms = [];

    public OrderedSum(Workers workers, Func<int, int, T> term) =>
        (_workers, _store) = (workers, (item, worker) => _terms[item] = term(item, worker));

    public T Over(int items)
    {
        Growth.Reserve(ref _terms, items);
        _workers.For(items, _store);
        T sum = default;
        foreach (T term in _terms.AsSpan(0, items))
        {
            sum += term;
        }

        return sum;
    }
}
