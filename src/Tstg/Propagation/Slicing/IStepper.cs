using Tstg.Grids;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Slicing;

/// <summary>One step of a run: some equal slices.</summary>
/// <param name="Start">The time at which it begins.</param>
/// <param name="Slice">τ.</param>
/// <param name="Slices">Their number.</param>
/// <param name="Allowed">The error that the step is meant to stay under.</param>
internal readonly record struct Step(double Start, double Slice, long Slices, double Allowed)
{
    public double Length => Slice * Slices;
}

/// <summary>What a stepper can do about a state that is leaking away.</summary>
internal enum Enlargement
{
    Done,

    /// <summary>The loss is to wild Gaussians, not to an edge.</summary>
    NeedsShorterSlice,

    Impossible,
}

/// <summary>A way to apply slices. It tries a step and measures its error; the controller decides whether it stands.</summary>
internal interface IStepper
{
    TstgEngine Engine { get; }

    /// <summary>The part of a step's allowance meant for each cause.</summary>
    Errors Shares { get; }

    /// <summary>The part of phase space in use.</summary>
    PhaseBox Box { get; }

    /// <summary>The longest slice that may be chosen automatically.</summary>
    double LongestSlice { get; }

    long Bytes { get; }

    Dictionary<string, long> Sizes { get; }

    /// <summary>The state, in patches that never change.</summary>
    IReadOnlyList<Patch> Freeze();

    /// <summary>Takes over a state, losing about as much as allowed. Returns the error made.</summary>
    double Load(IReadOnlyList<Patch> state, double allowed);

    /// <summary>How many of the slices left the next step should take.</summary>
    long Stride(double slice, long left);

    Errors Attempt(Step step);

    void Accept();

    /// <summary>Makes room for the state of the last attempt.</summary>
    Enlargement Enlarge();

    /// <summary>
    /// The roughness of the potential under the last attempt's state, along one axis, on a grid this much finer.
    /// </summary>
    Rough Roughness(int axis, double refinement);

    /// <summary>
    /// Makes the grids finer by these factors, following the widths if they have changed. Returns whether it can.
    /// </summary>
    bool Refine(IReadOnlyList<double> factors);

    Observation Observe();

    /// <summary>Whatever besides the state and the settings decides the later steps.</summary>
    double[] Save();

    void Restore(double[] saved, IReadOnlyList<Patch> state);
}
