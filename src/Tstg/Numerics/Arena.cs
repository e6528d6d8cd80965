namespace Tstg.Numerics;

/// <summary>
/// Hands out blocks from a reusable store. They are valid until <see cref="Reset"/>. The store grows by further pieces, since
/// fresh memory costs as much as filling it does.
/// </summary>
internal sealed class Arena
{
    private readonly List<(double[] Re, double[] Im)> _pieces = [];
    private int _piece;
    private int _used;

    public void Reset() => (_piece, _used) = (0, 0);

    /// <summary>A block with arbitrary contents.</summary>
    public Block Take(int rows, int columns)
    {
        long length = (long)rows * columns;
        if (_piece == _pieces.Count || _used + length > _pieces[_piece].Re.Length)
        {
            MoveOn(length);
        }

        var block = new Block(_pieces[_piece].Re, _pieces[_piece].Im, _used, rows, columns, columns);
        _used += (int)length;
        return block;
    }

    /// <summary>To the next piece, which is replaced if it is too small.</summary>
    private void MoveOn(long length)
    {
        (_piece, _used) = (_used > 0 ? _piece + 1 : _piece, 0);
        if (_piece < _pieces.Count && _pieces[_piece].Re.Length >= length)
        {
            return;
        }

        long before = _pieces.Take(_piece).Sum(piece => (long)piece.Re.Length);
        int capacity = Growth.Capacity(Math.Max(length, Math.Min(before, Array.MaxLength / 2)));
        _pieces.RemoveRange(_piece, Math.Min(1, _pieces.Count - _piece));
        _pieces.Insert(
            _piece, (GC.AllocateUninitializedArray<double>(capacity), GC.AllocateUninitializedArray<double>(capacity)));
    }
}
