namespace Tstg.Bench.Study;

/// <summary>The rows on which whole wave functions are compared.</summary>
internal static class Rows
{
    private const int Most = 11;

    /// <summary>All of few rows, or an even spread of many, with the first and the last.</summary>
    public static int[] Sampled(int count) => count <= Most
        ? [.. Enumerable.Range(0, count)]
        : [.. Enumerable.Range(0, Most).Select(i => (int)((long)i * (count - 1) / (Most - 1)))];
}
