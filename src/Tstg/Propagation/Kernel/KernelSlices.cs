using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Kernel;

/// <summary>What a kernel is the sum of: Gaussians after some time, with a weight on their defect. See <see cref="Leg"/>.</summary>
internal readonly record struct Term(double Duration, long Steps, double DefectWeight = 0, bool DefectOnly = false, bool Unmoved = false);

/// <summary>Slices as matrices on one grid and lattice. See <see cref="DefectRules"/> for the formulas.</summary>
internal sealed class KernelSlices(Band[] grid, Frame frame, ThawedMotion motion, bool correction, WildLimits limits, Workers workers)
{
    /// <summary>
    /// A kernel also holds Gaussians that the state never uses. One with a large defect could amplify rounding errors from slice to
    /// slice, so the limit is strict.
    /// </summary>
    public static readonly WildLimits Strict = new(Spread: 1e4, Defect: 3);

    private readonly KernelBuilder _builder = new(motion.Potential, grid, frame);

    public ThawedMotion Motion => motion;

    public long Gaussians => _builder.Gaussians;

    /// <summary>Whether any Gaussian was left out of the latest kernels.</summary>
    public bool LostWild { get; private set; }

    /// <summary>The kernels from which <see cref="Compose"/> forms a slice. The first is the sum at its end.</summary>
    public Term[] Terms(double slice, double substep)
    {
        long half = Steps.Count(slice / 2, substep);
        return correction
            ? [new(slice, 2 * half, DefectRules.Ends * slice), new(slice / 2, half, DefectRules.Middle * slice, DefectOnly: true), new(slice / 2, half, DefectRules.InnerEnds * slice)]
            : [new(slice, Steps.Count(slice, substep))];
    }

    public Block[] Build(Term[] terms, CancellationToken cancellation)
    {
        var built = new (Block Kernel, bool Wild)[terms.Length];
        workers.For(terms.Length, (i, _) =>
        {
            Term term = terms[i];
            var leg = new Leg(term.Duration, term.Steps, new(grid.Length), term.DefectWeight, term.DefectOnly, 1e-18);
            built[i] = _builder.Build(motion, limits, leg, term.Unmoved, cancellation);
        });
        LostWild = built[0].Wild;
        return Array.ConvertAll(built, one => one.Kernel);
    }

    /// <summary>The slice from the kernels of its <see cref="Terms"/>, which it uses up.</summary>
    public BandMatrix Compose(double slice, ReadOnlySpan<Block> kernels)
    {
        if (correction)
        {
            WeighColumns(kernels[2], DefectRules.InnerEnds * slice);
            Blas.Add(1, new BandMatrix(kernels[2]).Times(new(kernels[1]), workers).Entries, kernels[0]);
            WeighColumns(kernels[0], DefectRules.Ends * slice);
        }

        return new(kernels[0]);
    }

    /// <summary>Multiplies by (1 − weight·D(0))⁻¹ from the right.</summary>
    [MethodImpl(Lanes.Hot)]
    private void WeighColumns(Block kernel, double weight)
    {
        var factors = new Patch(grid);
        Array.Fill(factors.Values.Re, 1);
        new StartingDefect(motion, frame).Apply(factors, weight, depth: 36);
        for (int row = 0; row < kernel.Rows; row++)
        {
            for (int column = 0; column < kernel.Columns; column++)
            {
                kernel[row, column] *= factors.Values[column, 0];
            }
        }
    }
}
