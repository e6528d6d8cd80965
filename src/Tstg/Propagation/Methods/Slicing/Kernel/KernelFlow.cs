using Tstg.Numerics;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>For each surface, a matrix and the number of times to apply it to that layer of a state.</summary>
internal sealed class KernelFlow((BandMatrix Matrix, long Times)[] surfaces, CancellationToken cancellation)
{
    public Block Apply(Block state, Workers workers)
    {
        var image = new Block(state.Rows, 1);
        Apply(state, image, workers);
        return image;
    }

    public void Apply(Block state, Block image, Workers workers)
    {
        foreach (var (a, (matrix, times)) in surfaces.Index())
        {
            Block from = state.RowRange(a * matrix.Size, matrix.Size), to = image.RowRange(a * matrix.Size, matrix.Size);
            for (long n = 1; n < times; n++)
            {
                cancellation.ThrowIfCancellationRequested();
                from = matrix.Apply(from, workers);
            }

            to.Clear();
            matrix.Accumulate(from, to, workers);
        }
    }
}
