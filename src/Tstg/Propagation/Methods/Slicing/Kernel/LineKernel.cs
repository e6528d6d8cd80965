using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>The TSTG propagator of one coordinate as a matrix, for methods that apply it to more than one function.</summary>
internal static class LineKernel
{
    // Dense enough that aliasing is below rounding.
    private const double Redundancy = 24;

    // Times the Gaussians' frequency. The integrator then errs far less than any slice.
    private const double Substep = 0.1;

    /// <summary>
    /// Maps an envelope on the grid to the envelope a time later, by corrected slices of classical Gaussians. The lattice fills
    /// the grid's box, so whatever comes within about six widths of its edge is absorbed.
    /// </summary>
    public static Block Propagator(
        Hamiltonian line, Band grid, double imC, double duration, int slices, CancellationToken cancellation)
    {
        GaborLattice lattice = GaborLattice.Balanced([imC], Redundancy);
        ThawedMotion motion = line.ClassicalMotion(lattice.Shape, order: 6);
        var kernels = new KernelSlices([grid], KernelBox.Within(grid, imC), lattice, motion, correction: true, Workers.Serial);
        double slice = duration / slices;
        BandMatrix[] terms = kernels.Build(kernels.Terms(slice, Substep / imC), cancellation);
        return kernels.Compose(slice, terms).Power(slices, Workers.Serial, cancellation).ToDense();
    }
}
