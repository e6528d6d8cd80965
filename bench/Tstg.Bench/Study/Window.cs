using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>
/// A rectangle of one coordinate's phase space: ψ(u) = Σ cₘ exp(2πi m (u − Start)/Length) on it and 0 outside, with m from
/// FirstMode on. Mode m is stored at m mod Points, so a fast carrier costs neither points nor a phase factor.
/// </summary>
internal readonly record struct Window(double Start, double Spacing, int Points, int FirstMode)
{
    public double Length => Spacing * Points;

    public double Band => 2 * Math.PI / Spacing;

    /// <summary>The window whose band is centred on this wave number.</summary>
    public static Window Around(double start, double spacing, int points, double k) =>
        new(start, spacing, points, (int)Math.Round(k * spacing * points / (2 * Math.PI)) - (points / 2));

    public double Node(double j) => Start + (j * Spacing);

    /// <summary>The wave number of the band's mode with this rank, counted from the lowest.</summary>
    public double WaveNumber(double rank) => 2 * Math.PI * (FirstMode + rank) / Length;

    /// <summary>Where the FFT keeps the mode with this rank.</summary>
    public int Slot(int rank) => (((FirstMode + rank) % Points) + Points) % Points;

    /// <summary>The same range with more points, and so a wider band about the same centre.</summary>
    public Window Refined(int points) => new(Start, Length / points, points, FirstMode - ((points - Points) / 2));

    /// <summary>Weights w for which Σ wⱼ ψ(uⱼ) = ⟨g|ψ⟩, however narrow or fast g is: its projection on the band.</summary>
    public Complex[] Bra(Packet g)
    {
        var weights = new Complex[Points];
        double offset = Math.Abs(g.P - WaveNumber(Points / 2)), reach = (Packet.Reach * g.SigmaP) + (Band / 2);
        if (offset > reach)
        {
            return weights;
        }

        // The trapezoidal rule is exact for a product whose wave numbers stay below the band of its grid.
        Window fine = Refined(Stockham.Size(Points * Math.Max(1, (offset + reach) / Band)));
        var values = new Complex[fine.Points];
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = Math.Abs(fine.Node(j) - g.Q) < Packet.Reach * g.SigmaQ ? g.Value(fine.Node(j)) : 0;
        }

        Stockham.Transform(values, fine.Points, 1, Stockham.Forward);
        for (int rank = 0; rank < Points; rank++)
        {
            weights[Slot(rank)] = Complex.Conjugate(values[fine.Slot(rank + FirstMode - fine.FirstMode)]) * fine.Spacing / Points;
        }

        Stockham.Transform(weights, Points, 1, Stockham.Forward);
        return weights;
    }

    /// <summary>Weights w for which Σ wⱼ f(uⱼ) = ∫ f from a to b, if f has only modes below half the number of points.</summary>
    public Complex[] Integral(double a, double b)
    {
        (a, b) = (Math.Clamp(a - Start, 0, Length), Math.Clamp(b - Start, 0, Length));
        var weights = new Complex[Points];
        weights[0] = (b - a) / Points;
        for (int m = 1; m < Points / 2; m++)
        {
            double k = 2 * Math.PI * m / Length;
            weights[m] = Complex.FromPolarCoordinates(2 * Math.Sin(k * (b - a) / 2) / (k * Points), k * (a + b) / 2);
            weights[Points - m] = Complex.Conjugate(weights[m]);
        }

        Stockham.Transform(weights, Points, 1, Stockham.Forward);
        return weights;
    }
}
