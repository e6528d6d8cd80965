using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.States;

/// <summary>
/// The momentum density of one coordinate, n(k) = ∫|ψ̂(k, y)|² dy, where ψ̂(k, y) = (2π)^(−1/2) ∫ ψ(x, y) exp(−ikx) dx and y
/// stands for the other coordinates.
/// </summary>
internal static class MomentumSpace
{
    // The terms of a sum are gathered a few at a time: about this many numbers, but enough terms for a fast product.
    private const int EntriesAtOnce = 1 << 13, FewestTerms = 32;

    /// <summary>
    /// For ψ = Σ fₐ it is Σ ⟨f̂ₐ(k, ·)|f̂ᵦ(k, ·)⟩ over the pairs that meet, so no grid has to hold the whole state.
    /// </summary>
    public static double[] Density(IReadOnlyList<Patch> patches, int coordinate, Axis momentum)
    {
        var density = new double[momentum.Points];
        List<Term> earlier = [];
        foreach (Patch patch in patches)
        {
            Band axis = patch.Axes[coordinate];
            var (first, held) = Within(momentum, axis.Momentum);
            if (held.Points == 0)
            {
                continue;
            }

            // Within its band, the transform of a sinc series is the sum over its points.
            Block sums = Sums(
                (axis with { Origin = 0 }).Nodes(), patch.Rows(coordinate),
                held with { Min = held.Min - axis.Carrier, Max = held.Max - axis.Carrier });
            Term term = new(axis, [.. patch.Axes[(coordinate + 1)..], .. patch.Axes[..coordinate]], first, sums);
            double[] squares = sums.ColumnWeights();
            for (int m = 0; m < held.Points; m++)
            {
                density[first + m] += squares[m] * patch.Cell * axis.Spacing / Math.Tau;
            }

            earlier.ForEach(other => Interfere(other, term, momentum, density));
            earlier.Add(term);
        }

        return Array.ConvertAll(density, value => Math.Max(value, 0));
    }

    /// <summary>The points of an axis that lie in a range, and the index of the first.</summary>
    public static (int First, Axis Part) Within(Axis axis, Interval range)
    {
        double[] nodes = axis.Nodes();
        int first = nodes.Count(k => k < range.Min), end = nodes.Count(k => k < range.Max);
        return (first, new(axis[first], axis[end - 1], end - first));
    }

    /// <summary>
    /// Σᵢ values[i, c] exp(−i kₘ xᵢ), with a row for each c and a column for each m. With m = aB + b the exponential is a
    /// factor for a times one for b, so a single line too becomes a product of matrices.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static Block Sums(double[] x, Block values, Axis k)
    {
        int lines = values.Columns, blocks = (int)Math.Ceiling(Math.Sqrt((double)k.Points / lines));
        int width = Lanes.Pad((k.Points + blocks - 1) / blocks);
        blocks = (k.Points + width - 1) / width;
        int most = Math.Max(FewestTerms, EntriesAtOnce / ((lines * blocks) + width));
        Block sums = new(lines * blocks, width);
        for (int first = 0; first < x.Length; first += most)
        {
            int terms = Math.Min(most, x.Length - first);
            Block coarse = new(lines * blocks, terms), fine = new(terms, width);
            for (int i = 0; i < terms; i++)
            {
                Complex step = Complex.FromPolarCoordinates(1, -k.Spacing * x[first + i]), leap = 1;
                for (int b = 0; b < width; b++, leap = Scalars.Times(leap, step))
                {
                    fine[i, b] = leap;
                }

                Complex wave = Complex.FromPolarCoordinates(1, -k.Min * x[first + i]);
                for (int a = 0; a < blocks; a++, wave = Scalars.Times(wave, leap))
                {
                    for (int c = 0; c < lines; c++)
                    {
                        coarse[(c * blocks) + a, i] = Scalars.Times(wave, values[first + i, c]);
                    }
                }
            }

            Blas.Add(1, coarse.Times(fine), sums);
        }

        return sums.Reshape(lines, blocks * width).Unpadded(k.Points);
    }

    /// <summary>Adds 2 Re ⟨f̂ₐ(k, ·)|f̂ᵦ(k, ·)⟩, for which the second is projected on the first one's grid.</summary>
    private static void Interfere(Term a, Term b, Axis momentum, double[] density)
    {
        int first = Math.Max(a.First, b.First), count = Math.Min(a.First + a.Sums.Columns, b.First + b.Sums.Columns) - first;
        if (count <= 0 || a.Others.Zip(b.Others).Any(pair => AreApart(pair.First, pair.Second)))
        {
            return;
        }

        Block left = a.Columns(first, count).Transposed();
        Block right = Tensor.Transform(
            b.Columns(first, count), [.. b.Others.Zip(a.Others, (from, to) => from.Projection(to, 0, to.Points))], Workers.Serial)
            .Reshape(count, left.Columns);
        double size = a.Axis.Spacing * b.Axis.Spacing * Patch.CellOf(a.Others) / Math.PI;
        for (int m = 0; m < count; m++)
        {
            Complex turn = Complex.FromPolarCoordinates(size, momentum[first + m] * (a.Axis.Origin - b.Axis.Origin));
            density[first + m] += (turn * Blas.Dot(left.RowRange(m, 1), right.RowRange(m, 1))).Real;
        }
    }

    private static bool AreApart(Band a, Band b) =>
        a.Position.Intersect(b.Position).Length < 0 || a.Momentum.Intersect(b.Momentum).Length <= 0;

    /// <summary>A patch's sums about its own origin: a row for each point of the other axes, a column for each k.</summary>
    private sealed record Term(Band Axis, Band[] Others, int First, Block Sums)
    {
        public Block Columns(int first, int count) => Sums.Slice(0, Sums.Rows, first - First, count).Copy();
    }
}
