using System.Numerics;
using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// Widens the bonds of a train ψ, without changing the function, until they also hold a product w·φ. A sweep from the right
/// contracts the product with a random train, which finds new directions at any range. A sweep from the left adds the range of
/// the sketched product to each core, and the random columns that it does not need measure what is missed.
/// </summary>
/// <param name="state">ψ, in the local bases of the result.</param>
/// <param name="factor">w.</param>
/// <param name="ket">φ.</param>
internal sealed class Enrichment(Train state, Train factor, Train ket)
{
    // Every bond gains at least this many directions, so that a rank that wants to grow can show it.
    private const int Spare = 2;
    private readonly LazyProduct _product = new(state.Bases, factor, ket.Bases);

    /// <summary>
    /// The orthogonalised train and the share of w·φ that it misses, at most <paramref name="threshold"/> at each bond; or null
    /// if that needs more random columns than these.
    /// </summary>
    public (Train Train, double Missed)? Try(int columns, double threshold, Random random)
    {
        Block[] right = Sketch(columns, random);
        var cores = new Core[state.Dimension];
        Block left = LazyProduct.End, overlap = Block.Identity(1);
        double missed = 0;
        for (int j = 0; j < cores.Length - 1; j++)
        {
            Core own = state.Cores[j].After(overlap);
            Block known = own.Mirrored.Rows, spread = _product.Spread(j, left, ket.Cores[j], fromLeft: true);
            Block samples = LazyProduct.Meet(spread, own.Left, right[j].Slice(0, right[j].Rows, 0, columns).Transposed());
            var (rows, rest) = RangeFinder.Find(known, samples, threshold, Spare);
            if (rest > threshold)
            {
                return null;
            }

            Block closing = rows.Adjoint();
            cores[j] = new Core(rows, rows.Rows, own.Size, own.Left).Mirrored;
            (left, overlap) = (LazyProduct.Close(spread, own.Size, closing), known.Times(closing).Transposed());
            missed = double.Hypot(missed, rest);
        }

        cores[^1] = state.Cores[^1].After(overlap);
        return (state with { Cores = cores }, missed);
    }

    // A Fourier matrix between random phases. Unlike a product of Gaussian matrices, one of these keeps its columns apart.
    private static void FillUnitary(Block target, Complex[] roots, Random random)
    {
        int size = roots.Length;
        Span<Complex> phases = stackalloc Complex[size];
        foreach (ref Complex phase in phases)
        {
            phase = roots[random.Next(size)] / Math.Sqrt(size);
        }

        for (int row = 0; row < size; row++)
        {
            Span<double> re = target.RealRow(row), im = target.ImaginaryRow(row);
            for (int column = 0, turn = random.Next(size); column < size; column++, turn += turn + row < size ? row : row - size)
            {
                Complex entry = phases[column] * roots[turn];
                (re[column], im[column]) = (entry.Real, entry.Imaginary);
            }
        }
    }

    // The interface on the right of each core.
    private Block[] Sketch(int columns, Random random)
    {
        Complex[] roots = [.. Enumerable.Range(0, columns).Select(k => Complex.FromPolarCoordinates(1, Math.Tau * k / columns))];
        var faces = new Block[state.Dimension];
        faces[^1] = Train.Ones(columns).Padded();
        for (int j = faces.Length - 1; j > 0; j--)
        {
            int size = state.Cores[j].Size;
            var sketch = new Block(size * columns, columns);
            for (int i = 0; i < size; i++)
            {
                FillUnitary(sketch.RowRange(i * columns, columns), roots, random);
            }

            faces[j - 1] = LazyProduct.Close(_product.Spread(j, faces[j], ket.Cores[j], fromLeft: false), size, sketch);
        }

        return faces;
    }
}
