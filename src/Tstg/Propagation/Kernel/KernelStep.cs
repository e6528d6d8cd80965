using Tstg.Numerics;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Kernel;

/// <summary>
/// The matrices for slices of one length: the slice, its powers, and those whose action on the state is a part of the error.
/// Rⁿ A = A (TA)ⁿ, so n slices on the lattice are n products with the kernel TA.
/// </summary>
internal sealed class KernelStep
{
    // Halving the substep leaves a quarter of a second-order error unseen.
    private const double IntegratorSafety = 1.4;

    // A product of matrices does about this many times more arithmetic per second than one with a vector.
    private const double SpeedOfProducts = 3;

    private readonly RunContext _run;
    private readonly KernelSlices _kernels;
    private readonly BandMatrix _slice;
    private readonly BandMatrix _integrator;
    private readonly BandMatrix[] _defects;
    private readonly Dictionary<(BandMatrix, long), BandMatrix> _powers = [];
    private readonly BandMatrix? _coarser;
    private BandMatrix? _finer;

    public KernelStep(RunContext run, KernelSlices kernels, Settings settings, double slice)
    {
        (_run, _kernels, Slice, Substep) = (run, kernels, slice, settings.SubstepIn(slice));
        Term[] own = kernels.Terms(slice, Substep);
        Term[] others = settings.Correction ? kernels.Terms(2 * slice, Substep) : [Defect(DefectRules.GaussNode), Defect(1 - DefectRules.GaussNode)];
        BandMatrix[] built = kernels.Build([own[0] with { Unmoved = true }, own[0] with { Steps = 2 * own[0].Steps }, .. own, .. others], run.Cancellation);
        LosesWild = kernels.LostWild;
        (Frame, _integrator) = (built[0], built[1].Combine(-1, built[2]));
        _slice = kernels.Compose(slice, built.AsSpan(2, own.Length));
        _coarser = settings.Correction ? kernels.Compose(2 * slice, built.AsSpan(2 + own.Length)) : null;
        _defects = settings.Correction ? [] : built[^2..];

        Term Defect(double node) => new(node * slice, Steps.Count(node * slice, Substep), DefectRules.GaussWeight * slice, DefectOnly: true);
    }

    public double Slice { get; }

    public double Substep { get; }

    public bool LosesWild { get; }

    /// <summary>SA, without the Gaussians that run wild.</summary>
    public BandMatrix Frame { get; }

    public Block Advance(Block state, long slices) => Repeat(_slice, slices, Slice, state);

    /// <summary>The norms that one slice adds to the error: of the summed defect, if uncorrected, and of the integrator's error.</summary>
    public (double Defect, double Integrator) Rates(Block state)
    {
        double defect = 0;
        foreach (BandMatrix node in _defects)
        {
            defect += Norm(node, state);
        }

        return (defect, IntegratorSafety * Norm(_integrator, state));
    }

    /// <summary>The error of corrected slices, from their difference to slices of another length.</summary>
    public double Doubling(Block state, Block advanced, long slices)
    {
        if (_coarser is null)
        {
            return 0;
        }

        if (slices % 2 == 0)
        {
            return DefectRules.ShareOfCoarserDifference * Blas.Distance(advanced, Repeat(_coarser, slices / 2, 2 * Slice, state));
        }

        _finer ??= _kernels.Compose(Slice / 2, _kernels.Build(_kernels.Terms(Slice / 2, Substep), _run.Cancellation));
        return DefectRules.ShareOfFinerDifference * Blas.Distance(advanced, Repeat(_finer, 2 * slices, Slice / 2, state));
    }

    private double Norm(BandMatrix matrix, Block state) => Math.Sqrt(Blas.SquaredNorm(matrix.Apply(state, _run.Workers)));

    /// <summary>Applies a matrix many times, through its power if the run is long enough to repay the squaring.</summary>
    private Block Repeat(BandMatrix matrix, long times, double length, Block state)
    {
        double products = Math.Log2(times) * 1.3 * matrix.Stored * Math.Min(matrix.Size, 2.0 * matrix.Stored / matrix.Size) / SpeedOfProducts, uses = _run.Times.End / length;
        if (times > 1 && products < uses * matrix.Stored * (1 - (1.0 / times)))
        {
            if (!_powers.TryGetValue((matrix, times), out BandMatrix? power))
            {
                _powers[(matrix, times)] = power = matrix.Power(times, _run.Workers, _run.Cancellation);
            }

            return power.Apply(state, _run.Workers);
        }

        for (long slice = 0; slice < times; slice++)
        {
            _run.Cancellation.ThrowIfCancellationRequested();
            state = matrix.Apply(state, _run.Workers);
        }

        return state;
    }
}
