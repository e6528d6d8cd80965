using Tstg.Grids;

namespace Tstg.Propagation.Planning;

/// <summary>How finely a method samples the potential along one coordinate.</summary>
/// <param name="WaveNumber">
/// Detail up to this wave number is resolved, or shows in the method's own measures of its error.
/// </param>
/// <param name="Spacing">The distance between the points of the density.</param>
/// <param name="Speed">The highest speed of the state.</param>
/// <param name="Horizon">The time, forwards or backwards, for which one look at the density has to stand.</param>
/// <param name="Gap">The longest time between two evaluations of the potential along a path.</param>
internal readonly record struct Sampling(double WaveNumber, double Spacing, double Speed, double Horizon = 0, double Gap = 0)
{
    /// <summary>How far ahead detail counts against the grid. Beyond that it is a matter of the time step.</summary>
    public double Foresight { get; init; }

    /// <summary>
    /// The wave number from which a scattered wave can be mistaken for one of the state's own energy, and so build up. Below it
    /// the error is the detail's amplitude over the detuning, however long the run.
    /// </summary>
    public double Resonant { get; init; } = WaveNumber;

    /// <summary>
    /// The wave number from which detail can scatter the state, at its own energy, to momenta that the grid lacks. The true wave
    /// builds up, as in Bragg reflection, while its alias on the grid does not, so no measure on the grid shows it.
    /// </summary>
    public double Reflecting { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// <see cref="Reflecting"/> along a line, where the momentum p can only turn into −p.
    /// </summary>
    public static double Reflection(Interval state, Interval band) => Math.Min(
        state.Max > -band.Min ? 2 * Math.Max(-band.Min, state.Min) : double.PositiveInfinity,
        -state.Min > band.Max ? 2 * Math.Max(band.Max, -state.Max) : double.PositiveInfinity);
}
