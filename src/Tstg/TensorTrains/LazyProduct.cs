using System.Numerics;
using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// Multiplication by a train w between two sets of local bases. A product w·φ is never formed: it is only contracted, core by
/// core, with a third train. An interface holds the contraction so far, with a row for each pair (μ, α) of bond indices of w
/// and φ, and a column, padded to whole registers, for each bond index of the third train.
/// </summary>
internal sealed class LazyProduct
{
    // The two large intermediates, kept because fresh memory costs about as much as the products that fill it.
    [ThreadStatic]
    private static Block _half;

    [ThreadStatic]
    private static Block _spread;

    private readonly Train _factor;

    // For each coordinate, ⟨i′|w[μ, ν]|i⟩ as the tensor [i′, ν, μ, i] and as [i′, μ, ν, i].
    private readonly Block[] _fromLeft;
    private readonly Block[] _fromRight;

    public LazyProduct(Block[] bras, Train factor, Block[] kets)
    {
        (_factor, _fromLeft, _fromRight) = (factor, new Block[bras.Length], new Block[bras.Length]);
        for (int j = 0; j < bras.Length; j++)
        {
            Block functions = factor.Bases[j], bra = bras[j].Conjugate(), columns = kets[j].Transposed().Padded();
            var local = new Block(functions.Rows * bra.Rows, columns.Columns);
            for (int m = 0; m < functions.Rows; m++)
            {
                Gemm.Accumulate(bra.ScaleColumns(functions.RowRange(m, 1)), columns, local.RowRange(m * bra.Rows, bra.Rows));
            }

            Core w = factor.Cores[j];
            Block all = w.Modes.Transposed().Times(local.Unpadded(kets[j].Rows).Reshape(functions.Rows, bra.Rows * kets[j].Rows));
            _fromLeft[j] = all.Swapped(w.Left, w.Right).Swapped(w.Left * w.Right, bra.Rows);
            _fromRight[j] = all.Swapped(w.Left * w.Right, bra.Rows);
        }
    }

    /// <summary>The interface beyond either end of a train.</summary>
    public static Block End => Block.Identity(1).Padded();

    /// <summary>Σ conj(ψ)·w·ψ.</summary>
    public static Complex Expectation(Train factor, Train state)
    {
        var product = new LazyProduct(state.Bases, factor, state.Bases);
        return Enumerable.Range(0, state.Dimension)
            .Aggregate(End, (face, j) => product.Pass(j, face, state.Cores[j], fromLeft: true))[0, 0];
    }

    /// <summary>The next interface, from a spread one and the third train's core as the matrix [(i′, a), a′].</summary>
    public static Block Close(Block spread, int size, Block core)
    {
        int pairs = spread.Rows / size, depth = core.Rows / size;
        Block padded = core.Padded(), face = new(pairs, padded.Columns);
        for (int i = 0; i < size; i++)
        {
            Gemm.Accumulate(spread.Slice(i * pairs, pairs, 0, depth), padded.RowRange(i * depth, depth), face);
        }

        return face;
    }

    /// <summary>The matrix [b, (i′, a)], from a spread interface with so many a and the opposite one as [b, (ν, β)].</summary>
    public static Block Meet(Block spread, int rank, Block opposite)
    {
        int pairs = opposite.Columns, size = spread.Rows / pairs, width = spread.Columns;
        var padded = new Block(opposite.Rows, size * width);
        for (int i = 0; i < size; i++)
        {
            Gemm.Accumulate(opposite, spread.RowRange(i * pairs, pairs), padded.Slice(0, opposite.Rows, i * width, width));
        }

        return padded.Reshape(opposite.Rows * size, width).Unpadded(rank).Reshape(opposite.Rows, size * rank);
    }

    /// <summary>The next interface, when φ and the third train have this same core.</summary>
    public Block Pass(int j, Block face, Core core, bool fromLeft) => Close(
        Spread(j, face, core, fromLeft), core.Size, fromLeft
            ? core.Modes.Reshape(core.Size * core.Left, core.Right).Conjugate()
            : core.Rows.Adjoint());

    /// <summary>
    /// Carries an interface over a core of φ, to the matrix [(i′, ν, β), a]. It is valid until this thread's next call.
    /// </summary>
    public Block Spread(int j, Block face, Core ket, bool fromLeft)
    {
        Core w = _factor.Cores[j];
        var (channels, onward, rank, next) = fromLeft
            ? (w.Left, w.Right, ket.Left, ket.Right)
            : (w.Right, w.Left, ket.Right, ket.Left);
        Block step = fromLeft ? ket.Rows.Transposed() : ket.Modes.Reshape(ket.Size * ket.Left, ket.Right);
        Block half = Zeros(ref _half, channels * step.Rows, face.Columns), local = fromLeft ? _fromLeft[j] : _fromRight[j];
        for (int mu = 0; mu < channels; mu++)
        {
            Gemm.Accumulate(step, face.RowRange(mu * rank, rank), half.RowRange(mu * step.Rows, step.Rows));
        }

        Block spread = Zeros(ref _spread, local.Rows * onward, next * face.Columns);
        Gemm.Accumulate(
            local.Reshape(spread.Rows, channels * ket.Size), half.Reshape(channels * ket.Size, spread.Columns), spread);
        return spread.Reshape(spread.Rows * next, face.Columns);
    }

    private static Block Zeros(ref Block store, int rows, int columns)
    {
        if (store.Columns < (long)rows * columns)
        {
            store = new(1, checked(rows * columns / 2 * 3) + 1);
        }

        Block zeros = store.Reshape(rows, columns);
        zeros.Clear();
        return zeros;
    }
}
