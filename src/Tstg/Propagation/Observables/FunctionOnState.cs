using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Propagation.Observables;

/// <summary>
/// A function f with the sizes that it has on a state. They set the accuracy of its integral, and the value at which it is cut
/// where the state may be noise, which a fast-growing function would otherwise magnify beyond the mean itself.
/// </summary>
internal sealed class FunctionOnState
{
    // The body of a state has this share of its peak probability.
    private const double Body = 1e-3;

    // An error δ has the probability δ², so the state itself gets to the values that have this many times as much.
    private const double AboveNoise = 2;

    // The cut is this many times beyond them, or so high that noise adds this share of δ times the spread.
    private const double Headroom = 2;
    private const double NoiseShare = 0.01;

    // A formula whose bounds are this many times beyond its samples may have a peak between them.
    private const double Unseen = 1e3;

    private const int Exponents = 2048;
    private const int MantissaBits = 52;

    private readonly double _limit = double.PositiveInfinity;

    /// <param name="function">f.</param>
    /// <param name="samples">The state.</param>
    /// <param name="accuracy">Its L² error.</param>
    /// <param name="isCentred">Whether f is measured from its value on the body of the state.</param>
    public FunctionOnState(Potential function, EvenSample[] samples, double accuracy, bool isCentred)
    {
        double[][] values = Array.ConvertAll(samples, sample => GridPotential.Tabulate(function, sample.Nodes));
        (Function, Centre) = (function, isCentred ? CentreOf(samples, values) : 0);
        var (reached, sampled, undefined) = Survey(samples, values, AboveNoise * accuracy * accuracy);
        double whole = Range([.. Enumerable.Repeat(Interval.Everything, function.Dimension)]);
        double[] spreads = Spreads(samples, values, whole > 0 ? whole : Headroom * reached);
        double spread = spreads.Aggregate(double.Hypot);
        _limit = whole > 0 ? _limit : Math.Max(Headroom * reached, NoiseShare * spread / accuracy);

        // An error δ that sits on a peak of f adds δ² times its height.
        double between = samples.Max(sample => Range([.. sample.Nodes.Select(line => new Interval(line[0], line[^1]))]));
        double peak = whole > 0 ? whole
            : between > Unseen * sampled ? between
            : spread == 0 ? samples.Max(sample => Range(sample.Cell.Box.Position))
            : 0;
        double least = Math.Max(accuracy * Math.Max(peak, spread), Rounding.PerSweep * Math.Abs(Centre) / accuracy);
        (Scales, Undefined) = (Array.ConvertAll(spreads, own => Math.Max(own, least)), undefined);
    }

    public Potential Function { get; }

    /// <summary>The constant c from which f is measured.</summary>
    public double Centre { get; }

    /// <summary>About ‖(f − c)ψ‖ on each surface.</summary>
    public double[] Scales { get; }

    /// <summary>The probability where f is not finite.</summary>
    public double Undefined { get; }

    /// <summary>f − c as it is integrated.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Deviation(double value, bool mayBeNoise) => Cut(value, mayBeNoise ? _limit : double.PositiveInfinity);

    [MethodImpl(Lanes.Hot)]
    private static double CentreOf(EvenSample[] samples, double[][] values)
    {
        double least = Body * samples.Max(sample => sample.Probabilities.Max()), sum = 0, total = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            double[] weights = samples[n].Probabilities, own = values[n];
            for (int i = 0; i < own.Length; i++)
            {
                if (weights[i] > least && double.IsFinite(own[i]))
                {
                    (sum, total) = (sum + (weights[i] * own[i]), total + weights[i]);
                }
            }
        }

        return total > 0 ? sum / total : 0;
    }

    [MethodImpl(Lanes.Inline)]
    private double Cut(double value, double limit) =>
        double.IsFinite(value) ? double.MaxNative(-limit, double.MinNative(value - Centre, limit)) : 0;

    /// <summary>The length of the range of f on a box; zero if no bound is known.</summary>
    private double Range(IReadOnlyList<Interval> box) =>
        Function is Formula formula && formula.RangeOn(box).Length is < double.PositiveInfinity and var length ? length : 0;

    /// <summary>A value that |f − c| exceeds with at most this probability, its largest value, and what is left out.</summary>
    [MethodImpl(Lanes.Hot)]
    private (double Reached, double Sampled, double Undefined) Survey(EvenSample[] samples, double[][] values, double rare)
    {
        Span<double> byExponent = stackalloc double[Exponents];
        byExponent.Clear();
        double sampled = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            double[] weights = samples[n].Probabilities, own = values[n];
            for (int i = 0; i < own.Length; i++)
            {
                double size = Math.Abs(own[i] - Centre);
                byExponent[(int)(BitConverter.DoubleToInt64Bits(size) >> MantissaBits)] += weights[i];
                sampled = size > sampled ? size : sampled;
            }
        }

        int exponent = Exponents - 2;
        rare = Math.Min(rare, Body * samples.Sum(sample => sample.Probabilities.Max()));
        for (double beyond = byExponent[exponent]; exponent > 0 && beyond <= rare;)
        {
            beyond += byExponent[--exponent];
        }

        return (exponent == 0 ? 0 : BitConverter.Int64BitsToDouble((exponent + 1L) << MantissaBits), sampled, byExponent[^1]);
    }

    [MethodImpl(Lanes.Hot)]
    private double[] Spreads(EvenSample[] samples, double[][] values, double limit)
    {
        var spreads = new double[samples[0].Parts.Length];
        for (int a = 0; a < spreads.Length; a++)
        {
            double square = 0;
            for (int n = 0; n < samples.Length; n++)
            {
                double[] weights = samples[n].Parts[a], own = values[n];
                for (int i = 0; i < own.Length; i++)
                {
                    double deviation = Cut(own[i], limit);
                    square += weights[i] * deviation * deviation;
                }
            }

            spreads[a] = Math.Sqrt(square);
        }

        return spreads;
    }
}
