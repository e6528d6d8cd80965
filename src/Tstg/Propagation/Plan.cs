namespace Tstg.Propagation;

/// <summary>The numerical choices of a run at one moment. They can change as it goes on.</summary>
public sealed class Plan
{
    internal Plan(Method method, long expectedBytes, IReadOnlyDictionary<string, long> sizes) =>
        (Method, ExpectedBytes, Sizes) = (method, expectedBytes, sizes);

    /// <summary>The method with the settings in use filled in.</summary>
    public Method Method { get; }

    /// <summary>Why an <see cref="AutomaticMethod"/> has chosen another method than TSTG; otherwise null.</summary>
    public string? Reason { get; internal set; }

    /// <summary>
    /// The predicted time of the whole run on two cores of the benchmarks' machine. It is the same on every machine, and grows
    /// when the run has to refine its settings.
    /// </summary>
    public double ExpectedSeconds { get; internal set; }

    /// <summary>The counts that drive that time, in words.</summary>
    public string Workload { get; internal set; } = "";

    /// <summary>The memory that these choices need.</summary>
    public long ExpectedBytes { get; }

    /// <summary>Counts that describe the work, such as "gaussians", "grid_points" or "slices".</summary>
    public IReadOnlyDictionary<string, long> Sizes { get; }
}
