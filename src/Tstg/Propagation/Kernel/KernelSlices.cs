using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Kernel;

/// <summary>
/// What a kernel is the sum of: Gaussians after some time, with a weight on their defect. See <see cref="Leg"/>.
/// </summary>
internal readonly record struct Term(
    double Duration, long Steps, double DefectWeight = 0, bool DefectOnly = false, bool Unmoved = false);

/// <summary>Slices as matrices on one grid and lattice. See <see cref="DefectRules"/> for the formulas.</summary>
internal sealed class KernelSlices(Band[] grid, PhaseBox box, Frame frame, ThawedMotion motion, bool correction, Workers workers)
{
    /// <summary>
    /// A kernel also holds Gaussians that the state never uses. One with a large defect could amplify rounding errors from slice
    /// to slice, so the limit is strict.
    /// </summary>
    private static readonly WildLimits Limits = new(Spread: 1e4, Defect: 3);

    private readonly KernelBuilder _builder = new(motion.Potential, grid, box, frame);
    private readonly Flock?[] _flocks = new Flock[workers.Count];

    public ThawedMotion Motion => motion;

    public long Gaussians => _builder.Gaussians;

    /// <summary>Whether any Gaussian was left out of the latest kernels.</summary>
    public bool LostWild { get; private set; }

    /// <summary>The kernels from which <see cref="Compose"/> forms a slice. The first is the sum at its end.</summary>
    public Term[] Terms(double slice, double substep)
    {
        long half = Steps.Count(slice / 2, substep);
        return correction
            ? [new(slice, 2 * half, DefectRules.Ends * slice), new(slice / 2, half, DefectRules.Middle * slice, DefectOnly: true),
                new(slice / 2, half, DefectRules.InnerEnds * slice)]
            : [new(slice, Steps.Count(slice, substep))];
    }

    public BandMatrix[] Build(Term[] terms, CancellationToken cancellation)
    {
        var built = new (BandMatrix Kernel, bool Wild)[terms.Length];
        workers.For(terms.Length, (i, worker) =>
        {
            Term term = terms[i];
            var leg =
                new Leg(term.Duration, term.Steps, _flocks[worker] ??= new(grid.Length), term.DefectWeight, term.DefectOnly, 0);
            built[i] = _builder.Build(motion, Limits, leg, term.Unmoved, cancellation);
        });
        LostWild = built[0].Wild;
        return Array.ConvertAll(built, one => one.Kernel);
    }

    /// <summary>The slice from the kernels of its <see cref="Terms"/>.</summary>
    public BandMatrix Compose(double slice, ReadOnlySpan<BandMatrix> kernels)
    {
        if (!correction)
        {
            return kernels[0];
        }

        BandMatrix inner = kernels[2].Combine(0, null, StartFactors(DefectRules.InnerEnds * slice));
        return kernels[0].Combine(1, inner.Times(kernels[1], workers), StartFactors(DefectRules.Ends * slice));
    }

    /// <summary>(1 − weight·D(0))⁻¹ on the grid.</summary>
    private Block StartFactors(double weight)
    {
        var factors = new Patch(grid);
        Array.Fill(factors.Values.Re, 1);
        new StartingDefect(motion, frame).Apply(factors, weight, depth: 36);
        return factors.Values;
    }
}
