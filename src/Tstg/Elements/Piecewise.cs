using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Elements;

/// <summary>A polynomial on each element, and zero beyond them.</summary>
/// <param name="Edges">The ascending ends of the elements.</param>
/// <param name="Coefficients">A column of <see cref="Legendre"/> coefficients for each, padded to whole registers.</param>
internal sealed record Piecewise(double[] Edges, Block Coefficients)
{
    public Piecewise(double[] edges)
        : this(edges, new(Legendre.Size, Lanes.Pad(edges.Length - 1)))
    {
    }

    public int Count => Edges.Length - 1;

    public Interval Range => new(Edges[0], Edges[^1]);

    public Interval this[int element] => new(Edges[element], Edges[element + 1]);

    /// <summary>The edges with the midpoint of each element.</summary>
    public static double[] Halved(double[] edges) =>
        [.. Enumerable.Range(0, (2 * edges.Length) - 1).Select(i => (edges[i / 2] + edges[(i + 1) / 2]) / 2)];

    /// <summary>The element that holds a point, or the nearest.</summary>
    public int Find(double x) =>
        Math.Clamp(Array.BinarySearch(Edges, x) is var found && found < 0 ? ~found - 1 : found, 0, Count - 1);

    public Complex Value(double x) =>
        x >= Edges[0] && x <= Edges[^1] && Find(x) is var element ? Legendre.Value(Coefficients, element, this[element], x) : 0;

    /// <summary>The norm on some elements.</summary>
    public double Norm(int first, int count) => Math.Sqrt(Blas.SquaredNorm(Coefficients.Slice(0, Legendre.Size, first, count)));

    /// <summary>The same function on elements that are parts of its own, or lie beyond them.</summary>
    [MethodImpl(Lanes.Hot)]
    public Piecewise On(double[] edges)
    {
        var moved = new Piecewise(edges);
        Block target = moved.Coefficients;
        for (int k = 0; k < moved.Count; k++)
        {
            int from = Find(moved[k].Centre);
            Interval part = moved[k].Shift(-Edges[from]).Scale(1 / this[from].Length);
            if (moved[k] == this[from])
            {
                for (int n = 0; n < Legendre.Size; n++)
                {
                    target[n, k] = Coefficients[n, from];
                }
            }
            else if (part.Centre is > 0 and < 1)
            {
                Block restriction = moved[k] == this[from] with { Max = this[from].Centre } ? Legendre.Halves[0]
                    : moved[k] == this[from] with { Min = this[from].Centre } ? Legendre.Halves[1]
                    : Legendre.Restriction(part);
                Block own = restriction.Times(Coefficients.Slice(0, Legendre.Size, from, 1).Copy());
                Blas.Add(1, own, target.Slice(0, Legendre.Size, k, 1));
            }
        }

        return moved;
    }

    /// <summary>The distance to a function on the halves of these elements, which begin at its element with this index.</summary>
    [MethodImpl(Lanes.Hot)]
    public double DistanceWithin(Piecewise halved, int first)
    {
        const int Batch = 64;
        var (square, own) = (0.0, new Block(Legendre.Size, Batch));
        for (int start = 0; start < Count; start += Batch)
        {
            Block part = Coefficients.Slice(0, Legendre.Size, start, Math.Min(Batch, Coefficients.Columns - start));
            for (int half = 0; half < 2; half++)
            {
                own.Clear();
                Gemm.Accumulate(Legendre.Halves[half], part, own.Slice(0, Legendre.Size, 0, part.Columns));
                for (int n = 0; n < Legendre.Size; n++)
                {
                    for (int k = 0, at = first + (2 * start) + half; k < Math.Min(Batch, Count - start); k++, at += 2)
                    {
                        Complex gap = own[n, k] - halved.Coefficients[n, at];
                        square += (gap.Real * gap.Real) + (gap.Imaginary * gap.Imaginary);
                    }
                }
            }
        }

        return Math.Sqrt(square);
    }

    /// <summary>⟨ψ|·|ψ⟩ of 1, x, (x − c)² for the centre c of its range, p and p².</summary>
    [MethodImpl(Lanes.Hot)]
    public (double SquaredNorm, double Position, double SquaredPosition, double Momentum, double SquaredMomentum) Moments()
    {
        const int Size = Legendre.Size;
        Span<double> re = stackalloc double[Size], im = stackalloc double[Size];
        Span<double> slopeRe = stackalloc double[Size], slopeIm = stackalloc double[Size];
        var (beta, squaredNorm, position, momentum, squaredMomentum) = (Legendre.Beta, 0.0, 0.0, 0.0, 0.0);
        double squaredPosition = 0;
        for (int k = 0; k < Count; k++)
        {
            for (int n = 0; n < Size; n++)
            {
                (re[n], im[n]) = (Coefficients[n, k].Real, Coefficients[n, k].Imaginary);
            }

            Legendre.Differentiate(re, slopeRe);
            Legendre.Differentiate(im, slopeIm);
            double own = 0, offCentre = 0, flow = 0, steepness = 0, spread = 0, h = this[k].Length;
            for (int n = 0; n < Size; n++)
            {
                own += (re[n] * re[n]) + (im[n] * im[n]);
                offCentre += n > 0 ? beta[n] * ((re[n] * re[n - 1]) + (im[n] * im[n - 1])) : 0;
                flow += (re[n] * slopeIm[n]) - (im[n] * slopeRe[n]);
                steepness += (slopeRe[n] * slopeRe[n]) + (slopeIm[n] * slopeIm[n]);
            }

            for (int n = 0; n <= Size; n++)
            {
                Complex moved =
                    (n > 0 ? beta[n] * Coefficients[n - 1, k] : 0) + (n + 1 < Size ? beta[n + 1] * Coefficients[n + 1, k] : 0);
                spread += Mesh.Dot(moved, moved);
            }

            double away = this[k].Centre - Range.Centre;
            squaredPosition += (away * ((own * away) + (2 * h * offCentre))) + (h * h * spread / 4);
            (squaredNorm, position) = (squaredNorm + own, position + (own * this[k].Centre) + (h * offCentre));
            (momentum, squaredMomentum) = (momentum + (flow / h), squaredMomentum + (steepness / (h * h)));
        }

        return (squaredNorm, position, squaredPosition, momentum, squaredMomentum);
    }

    /// <summary>∫|ψ|² over a range.</summary>
    public double Probability(Interval range)
    {
        range = range.Intersect(Range);
        var (first, last) = (Find(range.Min), Find(range.Max));
        return !(range.Length > 0) ? 0
            : first == last ? Part(first)
            : Part(first) + Math.Pow(Norm(first + 1, last - first - 1), 2) + Part(last);

        double Part(int element)
        {
            Interval part = this[element].Intersect(range);
            Quadrature rule = Legendre.Gauss.OnPanels([part.Min, part.Max]);
            return rule.Nodes.Zip(rule.Weights, (x, weight) =>
                weight * Math.Pow(Legendre.Value(Coefficients, element, this[element], x).Magnitude, 2)).Sum();
        }
    }
}
