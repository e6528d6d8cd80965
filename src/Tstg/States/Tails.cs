using Tstg.Grids;

namespace Tstg.States;

/// <summary>
/// How much of a patch lies beyond any position and any wave number. A run's grid has room for wherever the state has been, so
/// the state itself often fits a far smaller one.
/// </summary>
internal sealed class Tails(Patch patch)
{
    // A tighter axis repays its projection if it has at most this share of the points.
    private const double Worthwhile = 0.75;

    /// <inheritdoc cref="Spectrum.Distributions"/>
    public (double[][] Position, double[][] Momentum) Weights { get; } = new Spectrum(patch.Axes).Distributions(patch.Values);

    public double Norm { get; } = patch.Norm;

    /// <summary>The box beyond each of whose faces lies a norm of at most <paramref name="loss"/>.</summary>
    public PhaseBox Box(double loss) => new(
        [.. patch.Axes.Select((axis, j) => Between(Weights.Position[j], axis, loss))],
        [.. patch.Axes.Select((axis, j) => Between(Weights.Momentum[j], Spectrum.WaveNumbers(axis), loss))]);

    /// <summary>A grid for that box. An axis that is nearly filled stays as it is.</summary>
    public Band[] Grid(double loss)
    {
        PhaseBox box = Box(loss);
        return [.. patch.Axes.Select((axis, j) =>
            Ring.Covering(axis.Period, box.Position[j], box.Momentum[j]) is var tight && tight.Points <= Worthwhile * axis.Points
                ? tight
                : axis)];
    }

    /// <summary>The patch on that grid.</summary>
    public Patch Cut(double loss) => Grid(loss) is var grid && grid.SequenceEqual(patch.Axes) ? patch : patch.Project(grid);

    private static Interval Between(double[] weights, Band axis, double loss)
    {
        // The peak stays inside, however large the loss.
        int first = 0, last = weights.Length - 1, peak = Array.IndexOf(weights, weights.Max());
        for (double tail = weights[first]; first < peak && tail <= loss * loss;)
        {
            tail += weights[++first];
        }

        for (double tail = weights[last]; last > peak && tail <= loss * loss;)
        {
            tail += weights[--last];
        }

        return axis.Between(first - 1, last + 1);
    }
}
