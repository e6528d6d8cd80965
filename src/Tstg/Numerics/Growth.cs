namespace Tstg.Numerics;

/// <summary>Buffers grow with headroom and never shrink, so a run that has reached its size allocates no more.</summary>
internal static class Growth
{
    /// <exception cref="InsufficientMemoryException">No array can be this long.</exception>
    public static int Capacity(long needed) =>
        needed <= Array.MaxLength
            ? (int)Math.Min(needed + (needed / 4) + 16, Array.MaxLength)
            : throw new InsufficientMemoryException();

    /// <summary>
    /// Zeros that are about to be added to. Fresh pages that are read before they are written fault twice, and the second fault
    /// interrupts every other core; writing them first avoids that.
    /// </summary>
    public static double[] Zeros(int length)
    {
        double[] zeros = GC.AllocateUninitializedArray<double>(length);
        zeros.AsSpan().Clear();
        return zeros;
    }

    /// <summary>Makes room for this many entries, keeping the contents.</summary>
    public static void Reserve<T>(ref T[] array, long needed)
    {
        if (needed > array.Length)
        {
            Array.Resize(ref array, Capacity(needed));
        }
    }

    /// <summary>Makes ample room for more entries than those in use. Memory that is never written is never taken.</summary>
    public static void Double<T>(ref T[] array, long used, int more)
        where T : unmanaged
    {
        if (used + more > array.Length)
        {
            T[] larger = GC.AllocateUninitializedArray<T>(
                Math.Max(Capacity(used + more), Capacity(Math.Min(2 * used, Array.MaxLength))));
            array.AsSpan(0, (int)used).CopyTo(larger);
            array = larger;
        }
    }
}
