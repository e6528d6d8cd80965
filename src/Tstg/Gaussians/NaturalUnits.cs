namespace Tstg.Gaussians;

/// <summary>The coordinates x·√(m/ε), in which ε and all masses are 1 and the potential is V/ε.</summary>
internal static class NaturalUnits
{
    /// <summary>The user's length of one natural unit, for each coordinate.</summary>
    public static double[] Lengths(IReadOnlyList<double>? masses, int dimension, double epsilon)
    {
        masses ??= [.. Enumerable.Repeat(1.0, dimension)];
        return masses.Count == dimension && masses.All(mass => mass > 0 && double.IsFinite(mass))
            ? [.. masses.Select(mass => Math.Sqrt(epsilon / mass))]
            : throw new ArgumentException($"There must be {dimension} positive masses, not [{string.Join(", ", masses)}].");
    }
}
