namespace Tstg.Numerics;

/// <summary>Hands out blocks from one reusable store. They are valid until <see cref="Reset"/>.</summary>
internal sealed class Arena
{
    private double[] _re = [];
    private double[] _im = [];
    private int _used;

    public void Reset() => _used = 0;

    /// <summary>A block with arbitrary contents.</summary>
    public Block Take(int rows, int columns)
    {
        long length = (long)rows * columns;
        if (_used + length > _re.Length)
        {
            // Blocks already handed out keep the old arrays alive. The new ones are sized for all of them.
            int capacity = Growth.Capacity(Math.Max(_used + length, Math.Min(2L * _used, Array.MaxLength / 2)));
            (_re, _im) = (GC.AllocateUninitializedArray<double>(capacity), GC.AllocateUninitializedArray<double>(capacity));
        }

        var block = new Block(_re, _im, _used, rows, columns, columns);
        _used += (int)length;
        return block;
    }
}
