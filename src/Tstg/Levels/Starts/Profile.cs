using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Levels.Survey;
using Tstg.Potentials;

namespace Tstg.Levels.Starts;

/// <summary>The function amplitude·exp(i·phase)·state, of which the phase and the state are optional.</summary>
internal sealed record Profile(Potential Amplitude, Potential? Phase, WaveFunction? State)
{
    /// <summary>On a tensor grid, in C order. Where the state vanishes the formulas need not be defined.</summary>
    /// <exception cref="ArgumentException">It is not finite.</exception>
    public Complex[] Sample(double[][] nodes)
    {
        double[] amplitudes = GridPotential.Tabulate(Amplitude, nodes);
        double[]? phases = Phase is null ? null : GridPotential.Tabulate(Phase, nodes);
        Complex[] values = State?.Sample(nodes) ?? [.. Enumerable.Repeat(Complex.One, amplitudes.Length)];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = values[i] == 0 || amplitudes[i] == 0
                ? 0
                : values[i] * Complex.FromPolarCoordinates(amplitudes[i], phases?[i] ?? 0);
        }

        return Array.TrueForAll(values, Complex.IsFinite)
            ? values
            : throw new ArgumentException("A formula is not finite everywhere under the state. Mend it, or add a wall.");
    }

    /// <summary>
    /// The amplitude of some detail of the formulas, in a box in which the function has about this height. It
    /// shows a narrow feature that the samples miss.
    /// </summary>
    public double Detail(Interval[] box, double height, Func<Potential, double> detail)
    {
        double under = State is null
            ? 1
            : State.Sample([.. box.Select(range => (double[])[range.Min, range.Centre, range.Max])]).Max(Complex.Abs);
        return (under == 0 ? 0 : under * detail(Amplitude))
            + (height * double.MinNumber(Phase is null ? 0 : detail(Phase), 2));
    }

    /// <summary>
    /// The most by which the amplitude magnifies an error of the state: its size on the state's body, or on average.
    /// </summary>
    public double Gain(double[][] nodes)
    {
        const double Body = 1e-3;
        if (State?.InheritedError is null && State is not SampledWaveFunction)
        {
            return 0;
        }

        double[] sizes = Array.ConvertAll(State.Sample(nodes), Complex.Abs);
        double[] amplitudes = GridPotential.Tabulate(Amplitude, nodes);
        double peak = sizes.Max();
        return amplitudes.Zip(sizes, (amplitude, size) => Math.Abs(amplitude) * Math.Min(1, Math.Sqrt(size / (Body * peak))))
            .Where(double.IsFinite).Max();
    }

    /// <summary>
    /// The point at which a formula is largest, and a box beyond which it has less than this share of its norm.
    /// </summary>
    /// <exception cref="ArgumentException">It vanishes, or cannot be normalised.</exception>
    public (double[] Peak, Interval[] Box) Support(Space space, double loss)
    {
        const double Widest = 1e7, Margin = 0.05;
        var terrain = new Terrain(new(1, [(0, 0, Amplitude is Formula formula
            ? formula.NegatedSize()
            : Potential.FromFunction(Amplitude.Dimension, x => -Math.Abs(Amplitude.Value(x))))]), space.Domain);
        double[] peak = terrain.Bottom();
        double height = -terrain.At(peak);
        if (!(height > 0 && double.IsFinite(height)))
        {
            throw new ArgumentException("The formula is zero everywhere, or grows without bound. Give one that dies away.");
        }

        double[] widths = [.. peak.Select((_, j) => (Reach(j, 1, 0.5) + Reach(j, -1, 0.5)) / 2)];
        Interval[] box = [];

        // A tail at the level ℓ holds about ℓ² times its volume, so a long one is followed further down.
        for (double level = loss, volumes = 1; box.Length == 0 || level * Math.Sqrt(volumes) > 100 * loss; level /= 10)
        {
            box = [.. peak.Select((x, j) => new Interval(x - Reach(j, -1, level), x + Reach(j, 1, level)))];
            Include(level);
            volumes = box.Select((range, j) => range.Length / widths[j]).Max();
            if (!(volumes < Widest) || box.Any(range => range.Magnitude > Terrain.Horizon / 10))
            {
                throw new ArgumentException(
                    "The formula does not die away, or too slowly for the tolerance. Multiply it by an envelope, or add walls.");
            }
        }

        return (peak, [.. box.Select((range, j) => space.IsPeriodic[j] ? space.Domain[j] : range.Intersect(space.Domain[j]))]);

        double Reach(int j, int side, double level)
        {
            double away = Well.Shortest(peak[j]), most = Math.Abs(space.End(j, side) - peak[j]);
            while (away < Math.Min(most, Terrain.Horizon)
                && terrain.At([.. peak[..j], peak[j] + (side * away), .. peak[(j + 1)..]]) < -level * height)
            {
                away *= 1 + (2 * Margin);
            }

            return away;
        }

        // The search has a budget, so it is repeated for as long as it finds anything.
        void Include(double level)
        {
            for (Interval[] before =
                []; !before.SequenceEqual(box) && box.Select((range, j) => range.Length / widths[j]).Max() < Widest;)
            {
                before = box;
                foreach (double[] point in terrain.Below(-level * height, terrain.Domain, peak, widths, part =>
                    part.Zip(box).All(pair => pair.First.Intersect(pair.Second) == pair.First)))
                {
                    box = [.. box.Select((range, j) => point[j] >= range.Min && point[j] <= range.Max
                        ? range
                        : range.Union(Interval.Around(point[j], Margin * range.Length)))];
                }
            }
        }
    }
}
