using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;

namespace Tstg.Propagation.Kernel;

/// <summary>The TSTG propagator of one coordinate as a matrix, for methods that apply it to more than one function.</summary>
internal static class LineKernel
{
    // Dense enough that aliasing is below rounding.
    private const double Redundancy = 24;

    /// <summary>
    /// Maps an envelope on the grid to the envelope a time later, by corrected slices of classical Gaussians. The lattice fills
    /// the grid's box, so whatever comes within about six widths of its edge is absorbed.
    /// </summary>
    public static Block Propagator(
        Potential scaledOneDimensional, Band grid, double imC, double duration, int slices, CancellationToken cancellation)
    {
        Frame frame = Frame.Balanced([imC], Redundancy);
        var motion = new ThawedMotion(
            scaledOneDimensional, GaussianKind.Classical, Cubature.DegreeFive(1), frame.Shape, SplittingScheme.OfOrder(6));
        var kernels = new KernelSlices([grid], KernelBox.Within(grid, imC), frame, motion, correction: true, Workers.Serial);
        double slice = duration / slices;
        BandMatrix[] terms = kernels.Build(kernels.Terms(slice, 0.1 / imC), cancellation);
        return kernels.Compose(slice, terms).Power(slices, Workers.Serial, cancellation).ToDense();
    }
}
