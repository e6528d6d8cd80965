using Tstg.Grids;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>What a Fourier grid sees of the potential.</summary>
internal static class GridSampling
{
    // The staggered grid shows the effect of detail up to about this many times the band's own wave number.
    private const double Shown = 2.5;

    // The state's speed is that of its momenta down to this share of the peak.
    private const double Body = 1e-3;

    /// <summary>
    /// A state with these momenta is kicked at this interval. It cannot pass a feature unseen while
    /// it moves less than its own width, which is at least the inverse of its spread in momentum.
    /// </summary>
    public static Sampling[] Of(Band[] axes, double gap, PhaseBox body) => [.. axes.Select((axis, j) =>
    {
        Interval momenta = body.Momentum[j];
        double width = Math.Sqrt(-2 * Math.Log(Body)) / (momenta.Length / 2), own = momenta.Magnitude * gap > width ? gap : 0;
        return new Sampling(Shown * Math.PI / axis.Spacing, axis.Spacing, momenta.Magnitude, own, own);
    })];

    /// <summary>
    /// A step gives the spectrum long, faint tails, so the momenta are cut to those of a Gaussian with the same spread.
    /// </summary>
    public static PhaseBox BodyOf(Patch state)
    {
        var (position, momentum) = new Spectrum(state.Axes).Distributions(state.Values);
        return new([], [.. state.Axes.Select((axis, j) =>
        {
            var moments = Moments.Of(axis, position[j], momentum[j]);
            return Spectrum.Occupied(momentum[j], Spectrum.WaveNumbers(axis), Body).Intersect(
                Interval.Around(moments.Momentum / moments.SquaredNorm, 2 * Math.Sqrt(-Math.Log(Body)) * moments.MomentumSpread));
        })]);
    }

    /// <summary>
    /// See <see cref="Sampling.Reflecting"/>. In several coordinates a state can turn to any direction, and so to any end of the
    /// band that lies below its speed.
    /// </summary>
    public static double Reflecting(Band[] axes, PhaseBox body, int j)
    {
        Interval band = axes[j].Momentum, own = body.Momentum[j];
        double speed = Math.Sqrt(body.Momentum.Sum(range => range.Magnitude * range.Magnitude));
        return axes.Length == 1 ? Sampling.Reflection(own, band) : Math.Min(
            band.Min > -speed ? own.Centre - band.Min : double.PositiveInfinity,
            band.Max < speed ? band.Max - own.Centre : double.PositiveInfinity);
    }

    /// <summary>Whether the band of some axis would not hold the state if that turned round.</summary>
    public static bool LacksReflection(Band[] axes, PhaseBox body) =>
        axes.Index().Any(axis => double.IsFinite(Sampling.Reflection(body.Momentum[axis.Index], axis.Item.Momentum)));
}
