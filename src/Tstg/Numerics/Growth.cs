namespace Tstg.Numerics;

/// <summary>Buffers grow with headroom and never shrink, so a run that has reached its size allocates no more.</summary>
internal static class Growth
{
    /// <exception cref="InsufficientMemoryException">No array can be this long.</exception>
    public static int Capacity(long needed) =>
        needed <= Array.MaxLength ? (int)Math.Min(needed + (needed / 4) + 16, Array.MaxLength) : throw new InsufficientMemoryException();

    /// <summary>Makes room for this many entries, keeping the contents.</summary>
    public static void Reserve<T>(ref T[] array, long needed)
    {
        if (needed > array.Length)
        {
            Array.Resize(ref array, Capacity(needed));
        }
    }
}
