namespace Tstg.Propagation;

/// <summary>A run at one of its output times, as plain numbers that can be stored in any format.</summary>
/// <param name="Time">The output time.</param>
/// <param name="Arrays">The run's state. Store it whole and to the last bit; the names and contents are opaque.</param>
public sealed record Checkpoint(double Time, IReadOnlyDictionary<string, double[]> Arrays);
