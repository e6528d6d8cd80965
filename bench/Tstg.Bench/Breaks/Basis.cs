using System.Numerics;
using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>A piece of the line, and the index of its first shape. Its last shape is the first of the next piece.</summary>
internal readonly record struct Piece(double Left, double Right, int Degree, int First)
{
    public double Half => (Right - Left) / 2;
}

/// <summary>Continuous functions that are polynomials on each piece and zero outside, as coefficients of their shapes.</summary>
internal sealed class Basis(Piece[] pieces)
{
    /// <summary>
    /// A panel spans at most this many radians of a Gaussian's fastest wave, and has as many points more for it.
    /// </summary>
    private const int PanelRadians = 24;

    public Piece[] Pieces => pieces;

    public double[] Edges { get; } = [pieces[0].Left, .. pieces.Select(piece => piece.Right)];

    /// <summary>The number of shapes, with the two at the ends, whose coefficients stay zero.</summary>
    public int Count => pieces[^1].First + pieces[^1].Degree + 1;

    /// <summary>Gauss's rule with this many points is exact for two of the functions times a cubic.</summary>
    public int Points { get; } = pieces.Max(piece => piece.Degree) + 2;

    public IEnumerable<(double U, double Weight)> Nodes(double a, double b) =>
        Legendre.Nodes(Math.Max(a, Edges[0]), Math.Min(b, Edges[^1]), Edges, Points);

    /// <summary>A rule for all of this Gaussian, also beyond the ends, and for its products with the functions.</summary>
    public IEnumerable<(double U, double Weight)> Nodes(Packet g) => Legendre.Nodes(
        g.Q - (Packet.Reach * g.SigmaQ), g.Q + (Packet.Reach * g.SigmaQ), Edges, Points + PanelRadians,
        PanelRadians / (Math.Abs(g.P) + (Packet.Reach * g.SigmaP)));

    public (Complex Value, Complex Slope) At(Complex[] coefficients, double u)
    {
        Span<double> values = stackalloc double[Points], slopes = stackalloc double[Points];
        if (Locate(u, values, slopes) is not { } piece)
        {
            return (0, 0);
        }

        Complex value = 0, slope = 0;
        for (int j = 0; j <= piece.Degree; j++)
        {
            value += values[j] * coefficients[piece.First + j];
            slope += slopes[j] * coefficients[piece.First + j];
        }

        return (value, slope / piece.Half);
    }

    /// <summary>∫ φᵢ g for each shape φᵢ.</summary>
    public Complex[] Integrals(Packet g)
    {
        var integrals = new Complex[Count];
        double[] values = new double[Points], slopes = new double[Points];
        foreach (var (u, weight) in Nodes(g))
        {
            if (Locate(u, values, slopes) is { } piece)
            {
                Complex share = weight * g.Value(u);
                for (int j = 0; j <= piece.Degree; j++)
                {
                    integrals[piece.First + j] += values[j] * share;
                }
            }
        }

        return integrals;
    }

    private Piece? Locate(double u, Span<double> values, Span<double> slopes)
    {
        int found = Array.BinarySearch(Edges, u), index = found < 0 ? ~found - 1 : found;
        if (index < 0 || index >= pieces.Length)
        {
            return null;
        }

        Piece piece = pieces[index];
        Legendre.Shapes(((u - piece.Left) / piece.Half) - 1, values[..(piece.Degree + 1)], slopes[..(piece.Degree + 1)]);
        return piece;
    }
}
