using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// exp(−itw)ψ at fixed ranks, for a real train w: the projector splitting of Lubich, Oseledets and Vandereycken. Each
/// core in turn moves forward under w as the others see it, and each bond moves backward. Every step is unitary, so unlike a
/// series in w it cannot magnify the noise that lies where many coordinates are far out at once.
/// </summary>
internal static class ProjectorSplitting
{
    /// <summary>
    /// One sweep from the right over an orthogonalised train. Each of its 2d steps errs by at most the accuracy.
    /// </summary>
    public static Train Evolve(Train state, Train w, double time, double accuracy)
    {
        int d = state.Dimension;
        var product = new LazyProduct(state.Bases, w, state.Bases);
        Core[] cores = [.. state.Cores];
        Block[] left = new Block[d], right = new Block[d];
        left[0] = right[^1] = LazyProduct.End;
        for (int j = 0; j < d - 1; j++)
        {
            left[j + 1] = product.Pass(j, left[j], cores[j], fromLeft: true);
        }

        for (int j = d - 1; j > 0; j--)
        {
            var (bond, rows) = Factorisation.Best.Lq(Forward(j).Rows);
            cores[j] = cores[j] with { Values = rows, Left = rows.Rows };
            right[j - 1] = product.Pass(j, right[j], cores[j], fromLeft: false);
            cores[j - 1] = cores[j - 1].Before(Backward(bond, left[j], right[j - 1]));
        }

        cores[0] = Forward(0);
        return state with { Cores = cores };

        Core Forward(int j)
        {
            Core core = cores[j];
            Block opposite = right[j].Slice(0, right[j].Rows, 0, core.Right).Transposed();
            return core with { Values = Lanczos.Evolve(Multiply, core.Columns, time, accuracy) };

            Block Multiply(Block values) => new Core(
                LazyProduct.Meet(product.Spread(j, left[j], core with { Values = values }, fromLeft: true), core.Left, opposite),
                core.Right, core.Size, core.Left).Mirrored.Columns;
        }

        Block Backward(Block bond, Block before, Block after)
        {
            Block opposite = after.Slice(0, after.Rows, 0, bond.Columns).Transposed();
            return Lanczos.Evolve(Multiply, bond, -time, accuracy);

            Block Multiply(Block values)
            {
                Block step = values.Transposed(), spread = new(after.Rows, before.Columns);
                for (int mu = 0; mu < before.Rows / bond.Rows; mu++)
                {
                    Gemm.Accumulate(
                        step, before.RowRange(mu * bond.Rows, bond.Rows), spread.RowRange(mu * bond.Columns, bond.Columns));
                }

                return LazyProduct.Meet(spread, bond.Rows, opposite).Transposed();
            }
        }
    }
}
