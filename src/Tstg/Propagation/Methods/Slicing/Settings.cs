using System.Diagnostics.CodeAnalysis;
using Tstg.Gaussians;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Methods.Slicing;

/// <summary>TSTG's settings in force, in scaled coordinates. They pass from one engine to the next.</summary>
internal sealed class Settings
{
    // The cheapest order over most tolerances.
    private const int DefaultOrder = 6;

    private readonly Hamiltonian _hamiltonian;
    private ThawedMotion[][] _motions = [];

    public Settings(Pins pins, Hamiltonian hamiltonian, IReadOnlyList<double> widths, double redundancy)
    {
        (Pins, _hamiltonian, Order) = (pins, hamiltonian, pins.Method.Order ?? DefaultOrder);
        (Slice, Substep) = (Rule(pins.Method.Slice), Rule(pins.Method.Substep));
        Correction = pins.Method.Correction ?? pins.Method.Engine != TstgEngine.Literal;
        SetLattice(widths, redundancy);

        static StepRule Rule(double? pinned) => new(pinned ?? double.PositiveInfinity, pinned is not null);
    }

    public Pins Pins { get; }

    public bool Correction { get; }

    /// <summary>The correction removes the error that averages would, at a fraction of their cost.</summary>
    public GaussianKind Kind => Pins.Method.Gaussians ?? (Correction ? GaussianKind.Classical : GaussianKind.Variational);

    public int Order { get; set; }

    /// <summary>Whether both the order and the substep are open.</summary>
    public bool ChoosesIntegrator => Pins.Method is { Order: null, Substep: null };

    public StepRule Slice { get; }

    public StepRule Substep { get; }

    /// <summary>The time between two kicks of the kernel engine.</summary>
    public StepRule Kicks { get; } = new(double.PositiveInfinity, isPinned: false);

    public double Redundancy { get; private set; }

    /// <summary>The factor by which the resolution has been raised for the potential's detail.</summary>
    public double Refinement { get; set; } = 1;

    /// <summary>Whether narrower Gaussians have been tried on detail that none would resolve.</summary>
    public bool HasGuessed { get; set; }

    /// <summary>Replaced, never changed, so a stepper can tell by its identity whether its tables still hold.</summary>
    public GaborLattice Lattice { get; private set; }

    /// <summary>On the first surface.</summary>
    public ThawedMotion Motion => MotionOn(0);

    /// <summary>The largest width, which is the frequency at which the Gaussians spread.</summary>
    public double Frequency { get; private set; }

    /// <summary>The substep that divides a slice; a corrected slice also stops at its middle.</summary>
    public double SubstepIn(double slice)
    {
        double stretch = Correction ? slice / 2 : slice;
        return stretch / Steps.Count(stretch, Substep.Length);
    }

    public ThawedMotion MotionOn(int surface) => _motions[surface][(Order / 2) - 1];

    public double[] Widths() => [.. Lattice.Axes.Select(axis => axis.Width)];

    [MemberNotNull(nameof(Lattice))]
    public void SetLattice(IReadOnlyList<double> widths, double redundancy)
    {
        (Lattice, Redundancy) = (Pins.Lattice(widths, redundancy), redundancy);
        Cubature averages = Correction ? Cubature.DegreeFive(widths.Count) : Cubature.Accurate(widths.Count);
        _motions = [.. Enumerable.Range(0, _hamiltonian.Surfaces).Select(_hamiltonian.Surface).Select(surface =>
            SplittingScheme.All.Select(scheme => surface.Motion(Kind, averages, Lattice.Shape, scheme)).ToArray())];
        Frequency = Widths().Max();
    }

    public void Save(Fields fields)
    {
        (fields["order"], fields["lattice.redundancy"]) = (Order, Redundancy);
        (fields["lattice.refinement"], fields["lattice.guessed"]) = (Refinement, HasGuessed ? 1 : 0);
        fields.Put("lattice.widths", Widths());
        Substep.Save(fields, "substep");
        Kicks.Save(fields, "kicks");
    }

    public void Restore(Fields fields)
    {
        (Order, Refinement, HasGuessed) = ((int)fields["order"], fields["lattice.refinement"], fields["lattice.guessed"] > 0);
        SetLattice(fields.Numbers("lattice.widths").AsSpan(0, Lattice.Dimension).ToArray(), fields["lattice.redundancy"]);
        Substep.Restore(fields, "substep");
        if (fields.Has("kicks"))
        {
            Kicks.Restore(fields, "kicks");
        }
    }
}
