using System.Diagnostics.CodeAnalysis;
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
    private ThawedMotion[] _motions = [];

    public Settings(Pins pins, Potential potential, IReadOnlyList<double> widths, double redundancy)
    {
        (Pins, _potential, Order) = (pins, potential, pins.Method.Order ?? DefaultOrder);
        Correction = pins.Method.Correction ?? pins.Method.Engine != TstgEngine.Literal;
        SetLattice(widths, redundancy);
    }

    public Pins Pins { get; }

    public bool Correction { get; }

    /// <summary>The correction removes the error that averages would, at a fraction of their cost.</summary>
    public GaussianKind Kind => Pins.Method.Gaussians ?? (Correction ? GaussianKind.Classical : GaussianKind.Variational);

    public int Order { get; set; }

    /// <summary>Whether both the order and the substep are open.</summary>
    public bool ChoosesIntegrator => Pins.Method is { Order: null, Substep: null };

    public double Slice { get; set; }

    public double Substep { get; set; }

    public double Redundancy { get; private set; }

    /// <summary>Replaced, never changed, so a stepper can tell by its identity whether its tables still hold.</summary>
    public Frame Frame { get; private set; }

    public ThawedMotion Motion => _motions[(Order / 2) - 1];

    /// <summary>The largest width, which is the frequency at which the Gaussians spread.</summary>
    public double Frequency { get; private set; }

    /// <summary>The substep that divides a slice; a corrected slice also stops at its middle.</summary>
    public double SubstepIn(double slice)
    {
        double leg = Correction ? slice / 2 : slice;
        return leg / Steps.Count(leg, Substep);
    }

    public double[] Widths() => [.. Frame.Axes.Select(axis => axis.Width)];

    [MemberNotNull(nameof(Frame))]
    public void SetLattice(IReadOnlyList<double> widths, double redundancy)
    {
        (Frame, Redundancy) = (Pins.Frame(widths, redundancy), redundancy);
        Cubature averages = Correction ? Cubature.DegreeFive(widths.Count) : Cubature.Accurate(widths.Count);
        _motions = [.. SplittingScheme.All.Select(scheme => new ThawedMotion(_potential, Kind, averages, Frame.Shape, scheme))];
        Frequency = Widths().Max();
    }

    public double[] ToArray() => [Slice, Substep, Order, Redundancy, .. Widths()];

    public void Restore(double[] saved)
    {
        (Slice, Substep, Order) = (saved[0], saved[1], (int)saved[2]);
        SetLattice(saved.AsSpan(4, Frame.Dimension).ToArray(), saved[3]);
    }
}
