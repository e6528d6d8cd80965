using Tstg.Numerics;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// The matrices for slices of one length: the slice, its powers, and those whose action on the state is a part of the error.
/// Rⁿ A = A (TA)ⁿ, so n slices on the lattice are n products with the kernel TA.
/// </summary>
internal sealed class KernelStride
{
    // Halving the substep leaves a quarter of a second-order error unseen.
    private const double IntegratorSafety = 1.4;

    // A product of matrices does about this many times more arithmetic per second than one with a vector.
    private const double SpeedOfProducts = 3;

    private readonly RunContext _run;
    private readonly KernelSlices _kernels;
    private readonly BandMatrix _slice;
    private readonly BandMatrix[] _probes;
    private readonly Dictionary<(BandMatrix, long), BandMatrix> _powers = [];
    private readonly BandMatrix? _coarser;
    private BandMatrix? _finer;

    public KernelStride(RunContext run, KernelSlices kernels, Settings settings, double slice)
    {
        (_run, _kernels, Slice, Substep) = (run, kernels, slice, settings.SubstepIn(slice));
        KernelTerm[] own = kernels.Terms(slice, Substep);
        KernelTerm[] others = settings.Correction
            ? kernels.Terms(2 * slice, IsIntegratorIdle(settings) ? slice : Substep)
            : [Defect(DefectRules.GaussNode), Defect(1 - DefectRules.GaussNode)];
        KernelTerm[] halved = IsIntegratorIdle(settings) ? [] : [own[0] with { Steps = 2 * own[0].Steps }];
        BandMatrix[] built = kernels.Build([own[0] with { Unmoved = true }, .. own, .. others, .. halved], run.Cancellation);
        BandMatrix[] rest = built[(1 + own.Length)..];
        (Diverges, _slice) = (kernels.Diverged, kernels.Compose(slice, built.AsSpan(1)));
        _coarser = settings.Correction ? kernels.Compose(2 * slice, rest) : null;
        _probes = [built[0], .. halved.Select(_ => built[^1].Combine(-1, built[1])), .. settings.Correction ? [] : rest[..2]];

        KernelTerm Defect(double node) =>
            new(node * slice, Steps.Count(node * slice, Substep), DefectRules.GaussWeight * slice, DefectOnly: true);
    }

    public double Slice { get; }

    public double Substep { get; }

    public bool Diverges { get; }

    /// <summary>
    /// The state some slices later and, if they are corrected, the error that it carries. Their own error is a share of the
    /// difference to slices of another length.
    /// </summary>
    public (Block State, CarriedError Error) Advance(Block state, CarriedError error, long slices)
    {
        Func<Block, Workers, Block> own = Repeat(_slice, slices, Slice);
        if (_coarser is null)
        {
            return (own(state, _run.Workers), error);
        }

        bool even = slices % 2 == 0;
        _finer ??= even
            ? null
            : _kernels.Compose(Slice / 2, _kernels.Build(_kernels.Terms(Slice / 2, Substep), _run.Cancellation));
        Func<Block, Workers, Block> other = even
            ? Repeat(_coarser, slices / 2, 2 * Slice)
            : Repeat(_finer!, 2 * slices, Slice / 2);
        Block[] images = Products(3, (i, workers) => (i == 0 ? other : own)(i < 2 ? state : error.Vector.Values, workers));
        var added = new Block(state.Rows, 1);
        double share = even ? DefectRules.ShareOfCoarserDifference : -DefectRules.ShareOfFinerDifference;
        Blas.Add(share, images[0], added);
        Blas.Add(-share, images[1], added);
        return (images[1], error.After(images[2], added));
    }

    /// <summary>
    /// SAφ, without the Gaussians that diverge, and the norms that one slice adds to the error: of the summed defect, if
    /// uncorrected, and of the integrator's error.
    /// </summary>
    public (Block Sum, double Defect, double Integrator) Probe(Block state)
    {
        Block[] images = Products(_probes.Length, (i, workers) => _probes[i].Apply(state, workers));
        return (images[0], images.Length > 2 ? Norm(images[2]) + Norm(images[3]) : 0,
            images.Length > 1 ? IntegratorSafety * Norm(images[1]) : 0);

        static double Norm(Block image) => Math.Sqrt(Blas.SquaredNorm(image));
    }

    /// <summary>
    /// The threads share the rows of each product if the matrices are large, and otherwise take a product each.
    /// </summary>
    private Block[] Products(int count, Func<int, Workers, Block> product)
    {
        var images = new Block[count];
        var (across, within) = _slice.IsLarge ? (Workers.Serial, _run.Workers) : (_run.Workers, Workers.Serial);
        across.For(count, (i, _) => images[i] = product(i, within));
        return images;
    }

    /// <summary>
    /// One step of order six or more per half slice errs far less than the slice does. It then needs no kernel of its own: the
    /// doubled slice doubles it too, and their difference holds both errors.
    /// </summary>
    private bool IsIntegratorIdle(Settings settings) =>
        settings is { Correction: true, Order: >= 6, Pins.Method: { Substep: null, Slice: null } } && Substep == Slice / 2
            && Slice * settings.Frequency < 0.1;

    /// <summary>Applies a matrix many times, through its power if the run is long enough to repay the squaring.</summary>
    private Func<Block, Workers, Block> Repeat(BandMatrix matrix, long times, double length)
    {
        double products = 1.3 * Math.Log2(times) * Math.Min(matrix.Size, 2.0 * matrix.Stored / matrix.Size) / SpeedOfProducts;
        if (products < _run.Times.End / length * (1 - (1.0 / times)))
        {
            if (!_powers.TryGetValue((matrix, times), out BandMatrix? power))
            {
                _powers[(matrix, times)] = power = matrix.Power(times, _run.Workers, _run.Cancellation);
            }

            return power.Apply;
        }

        return (state, workers) =>
        {
            for (long slice = 0; slice < times; slice++)
            {
                _run.Cancellation.ThrowIfCancellationRequested();
                state = matrix.Apply(state, workers);
            }

            return state;
        };
    }
}
