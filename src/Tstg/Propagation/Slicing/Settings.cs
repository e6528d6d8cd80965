using Tstg.Gaussians;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;

namespace Tstg.Propagation.Slicing;

/// <summary>The settings in force, in scaled coordinates. The controller changes them and the steppers read them.</summary>
internal sealed class Settings
{
    private const int DefaultOrder = 6;

    private readonly Potential _potential;

    public Settings(Pins pins, Potential potential, IReadOnlyList<double> widths, double redundancy)
    {
        (Pins, _potential) = (pins, potential);
        Correction = pins.Method.Correction ?? pins.Method.Engine != TstgEngine.Literal;
        SetLattice(widths, redundancy);
    }

    public Pins Pins { get; }

    public bool Correction { get; }

    /// <summary>The correction removes the error that averages would, at a fraction of their cost.</summary>
    public GaussianKind Kind => Pins.Method.Gaussians ?? (Correction ? GaussianKind.Classical : GaussianKind.Variational);

    public int Order => Pins.Method.Order ?? DefaultOrder;

    public double Slice { get; set; }

    public double Substep { get; set; }

    public double Redundancy { get; private set; }

    /// <summary>Replaced, never changed, so a stepper can tell by its identity whether its tables still hold.</summary>
    public Frame Frame { get; private set; }

    public ThawedMotion Motion { get; private set; }

    /// <summary>The largest width, which is the frequency at which the Gaussians spread.</summary>
    public double Frequency { get; private set; }

    /// <summary>The substep that divides a slice; a corrected slice also stops at its middle.</summary>
    public double SubstepIn(double slice)
    {
        double leg = Correction ? slice / 2 : slice;
        return leg / Steps.Count(leg, Substep);
    }

    public double[] Widths() => [.. Frame.Axes.Select(axis => axis.Width)];

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(Frame), nameof(Motion))]
    public void SetLattice(IReadOnlyList<double> widths, double redundancy)
    {
        (Frame, Redundancy) = (Pins.Frame(widths, redundancy), redundancy);
        Cubature averages = Correction ? Cubature.DegreeFive(widths.Count) : Cubature.Accurate(widths.Count);
        Motion = new(_potential, Kind, averages, Frame.Shape, SplittingScheme.OfOrder(Order));
        Frequency = Widths().Max();
    }

    public double[] ToArray() => [Slice, Substep, Redundancy, .. Widths()];

    public void Restore(double[] saved)
    {
        (Slice, Substep) = (saved[0], saved[1]);
        SetLattice(saved.AsSpan(3, Frame.Dimension).ToArray(), saved[2]);
    }
}
