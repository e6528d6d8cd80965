using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tstg.Numerics;

/// <summary>
/// The trigonometric polynomial through equally spaced values of one period, at a cost per point that does not grow with their
/// number. It is Σ cᵢ exp(−β(u − i)²) on a finer grid, where c has its spectrum over the Gaussian's, √(π/β) exp(−θ²/4β).
/// </summary>
internal sealed class PeriodicSeries
{
    // The Gaussian's aliases are exp(−π²(1 − 1/Finer)/β) and its tails exp(−β Reach²), both below rounding.
    private const int Finer = 4, Reach = 14;
    private const double Beta = 0.2;

    private static readonly double[] Bell = [.. Enumerable.Range(-Reach, (2 * Reach) + 1).Select(i => Math.Exp(-Beta * i * i))];

    private readonly Block _weights;

    /// <param name="values">A column, whose length can be transformed. The highest wave is taken as a cosine.</param>
    public PeriodicSeries(Block values)
    {
        int n = values.Rows;
        var (coarse, fine) = (Fft.Of(n), Fft.Of(Finer * n));
        Block spectrum = values.Copy().Reshape(1, n);
        coarse.Forward(spectrum, Workers.Serial);
        var places = new int[n];
        foreach (var (place, m) in coarse.Frequencies(0).Index())
        {
            places[(m + n) % n] = place;
        }

        _weights = new(1, fine.Size);
        foreach (var (place, m) in fine.Frequencies(0).Index().Where(wave => 2 * Math.Abs(wave.Item) <= n))
        {
            double theta = Math.Tau * m / fine.Size, share = 2 * Math.Abs(m) == n ? 0.5 : 1;
            _weights[0, place] =
                spectrum[0, places[(m + n) % n]] * (share / n * Math.Sqrt(Beta / Math.PI) * Math.Exp(theta * theta / 4 / Beta));
        }

        fine.Inverse(_weights, Workers.Serial);
    }

    /// <summary>At this many cells from the first value.</summary>
    [MethodImpl(Lanes.Hot)]
    public Complex At(double cells)
    {
        int size = _weights.Columns, near = (int)Math.Round(Finer * cells);
        double offset = (Finer * cells) - near, ratio = Math.Exp(2 * Beta * offset), re = 0, im = 0;
        double factor = Math.Exp(-Beta * offset * (offset + (2 * Reach)));
        for (int k = 0, i = (((near - Reach) % size) + size) % size; k < Bell.Length; k++, i = i + 1 < size ? i + 1 : 0)
        {
            (re, im) = (re + (factor * Bell[k] * _weights.Re[i]), im + (factor * Bell[k] * _weights.Im[i]));
            factor *= ratio;
        }

        return new(re, im);
    }
}
