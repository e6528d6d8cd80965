namespace Tstg.Propagation;

/// <summary>The numerical choices of a run at one moment. They can change as it goes on.</summary>
public sealed class Plan
{
    internal Plan(Method method, long expectedBytes, IReadOnlyDictionary<string, long> sizes) =>
        (Method, ExpectedBytes, Sizes) = (method, expectedBytes, sizes);

    /// <summary>The method with the settings in use filled in.</summary>
    public Method Method { get; }

    /// <summary>The memory that these choices need.</summary>
    public long ExpectedBytes { get; }

    /// <summary>Counts that describe the work, such as "gaussians", "grid_points" or "slices".</summary>
    public IReadOnlyDictionary<string, long> Sizes { get; }
}
