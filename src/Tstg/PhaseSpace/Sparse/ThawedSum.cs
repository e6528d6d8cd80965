using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>Where a run of Gaussians lies along one coordinate.</summary>
/// <param name="Centre">The middle of their centres.</param>
/// <param name="Carrier">The middle of their momenta.</param>
/// <param name="Position">Where any of them is above the cut.</param>
/// <param name="Momentum">The lattice momenta that any of them overlaps.</param>
/// <param name="JointMomentum">The same for the sum of a whole expansion, in which the tails of neighbours cancel.</param>
internal readonly record struct Support(
    double Centre, double Carrier, Interval Position, Interval Momentum, Interval JointMomentum);

/// <summary>Moved Gaussians with their coefficients, run by run, each with the weight β that its defect is to get.</summary>
internal sealed unsafe class ThawedSum(int dimension)
{
    private readonly int _lanes = Lanes.Count;
    private Pinned _records = new();
    private Support[] _supports = [];
    private double[] _weights = [];

    public ThawedLayout Layout { get; } = new(dimension);

    public int Runs { get; private set; }

    private int Stride => Layout.Rows * _lanes;

    public static long BytesPerGaussian(int dimension) =>
        (8L * new ThawedLayout(dimension).Rows) + (dimension * sizeof(Support) / Lanes.Count);

    public void Clear() => Runs = 0;

    /// <summary>Makes room for more runs, and returns the first of them.</summary>
    public int Extend(int runs)
    {
        long total = (long)Runs + runs;
        if ((total * Stride) + Lanes.Widest > _records.Length)
        {
            var larger = new Pinned(total * Stride * 5 / 4);
            _records.Span(0, Runs * Stride).CopyTo(larger.Span(0, Runs * Stride));
            GC.KeepAlive(_records);
            _records = larger;
        }

        Growth.Reserve(ref _supports, total * dimension);
        Growth.Reserve(ref _weights, total);
        Runs += runs;
        return Runs - runs;
    }

    [MethodImpl(Lanes.Inline)]
    public double* Record(int run) => _records.Start + ((long)run * Stride);

    [MethodImpl(Lanes.Inline)]
    public Span<Support> Supports(int run) => _supports.AsSpan(run * dimension, dimension);

    /// <summary>β; NaN for a run that adds nothing.</summary>
    [MethodImpl(Lanes.Inline)]
    public ref double Weight(int run) => ref _weights[run];
}
