using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing;

/// <summary>What Gaussians of the width Im C = a see of the potential.</summary>
internal static class GaussianSampling
{
    /// <summary>
    /// The widths, 1/√a, by which the state may move between two looks and still meet detail as a matter of the lattice.
    /// </summary>
    public const double Foresight = 2.5;

    // Every grid holds the state's momenta down to about this factor below the tolerance.
    private const double BelowTolerance = 50;

    // A wave that is scattered this many widths, √a, beyond a grid's band comes back where the edge is watched.
    private const double Watched = 2;

    // To come back among the state's own momenta it must go twice as far, less the state's spread.
    private const double Resonant = 1.6;

    // The state's own spread, in widths, is the least speed that counts.
    private const double LeastSpeed = 2;

    /// <summary>
    /// A grid for these Gaussians reaches 2√depth widths beyond the state's momenta. Detail up to that wave number scatters the
    /// state within the grid or to its watched edge; finer detail can throw it past the edge and back in, unseen.
    /// </summary>
    public static Sampling Of(double width, double tolerance, double spacing, double speed)
    {
        double unit = Math.Sqrt(width), waveNumber = ((2 * Math.Sqrt(Math.Log(BelowTolerance / tolerance))) + Watched) * unit;
        return new(waveNumber, spacing, Math.Max(speed, LeastSpeed * unit))
        {
            Foresight = Foresight / unit,
            Resonant = Resonant * waveNumber,
        };
    }
}
