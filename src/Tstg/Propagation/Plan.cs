namespace Tstg.Propagation;

/// <summary>The numerical choices of a run. They can change as it goes on.</summary>
/// <param name="Method">The method with the settings in use filled in.</param>
/// <param name="ExpectedBytes">The memory that these choices need.</param>
/// <param name="Sizes">Counts that describe the work, such as "gaussians", "grid_points" or "slices".</param>
public sealed record Plan(Method Method, long ExpectedBytes, IReadOnlyDictionary<string, long> Sizes);
