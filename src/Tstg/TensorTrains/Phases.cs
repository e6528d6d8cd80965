using System.Runtime.CompilerServices;
using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>exp(i·factor·angle) for many angles at once.</summary>
internal readonly unsafe struct Phases(Block row, double factor) : IVectorLoop
{
    /// <summary>The phases as one row.</summary>
    public static Block Of(ReadOnlySpan<double> angles, double factor)
    {
        var row = new Block(1, Lanes.Pad(angles.Length));
        angles.CopyTo(row.Re);
        var loop = new Phases(row, factor);
        Lanes.Run(ref loop);
        return row.Reshape(1, angles.Length);
    }

    [MethodImpl(Lanes.Hot)]
    public void Run<T>()
        where T : unmanaged, ILanes<T>
    {
        fixed (double* re = row.Re, im = row.Im)
        {
            for (int i = 0; i < row.Columns; i += T.Count)
            {
                var (sin, cos) = T.SinCos(T.All(factor) * T.Load(re + i));
                T.Store(re + i, cos);
                T.Store(im + i, sin);
            }
        }
    }
}
