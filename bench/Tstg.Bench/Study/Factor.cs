using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>
/// One or two coordinates that move independently of the rest, in natural units: i ∂ψ/∂t = −½ Δψ + Wψ.
/// </summary>
/// <param name="Terms">W is their sum.</param>
/// <param name="Start">ψ(0) is a sum of products, with a packet for each coordinate.</param>
internal sealed record Factor(Term[] Terms, (Complex Amplitude, Packet[] Packets)[] Start)
{
    public static readonly (double Min, double Max) Open = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The range of a single coordinate, at whose finite ends ψ vanishes.</summary>
    public (double Min, double Max) Walls { get; init; } = Open;

    /// <summary>The steps and kinks of a single coordinate, in ascending order.</summary>
    public double[] Breaks => [.. Terms.SelectMany(term => term.Breaks).Distinct().Order()];

    public int Dimension => Start[0].Packets.Length;

    public double Width(int axis) => Terms.Min(term => axis == 0 ? term.Width : term.SecondWidth);

    public double Potential(double u, double v)
    {
        double sum = 0;
        foreach (Term term in Terms)
        {
            sum += term.Value(u, v);
        }

        return sum;
    }

    public Factor Normalised()
    {
        double norm = Math.Sqrt(Start.Sum(bra => Start.Sum(ket => bra.Packets.Zip(ket.Packets).Aggregate(
            Complex.Conjugate(bra.Amplitude) * ket.Amplitude, (z, pair) => z * pair.First.Overlap(pair.Second)).Real)));
        return this with { Start = [.. Start.Select(term => (term.Amplitude / norm, term.Packets))] };
    }
}
