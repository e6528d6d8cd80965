using System.Numerics;
using Tstg.Grids;

namespace Tstg.Gaussians;

/// <summary>A wave function on several electronic states. Any other wave function lies on the first.</summary>
public sealed class StateVector : WaveFunction
{
    private readonly double? _error;

    /// <summary>The components as given, without normalising.</summary>
    /// <param name="components">The part on each state, in their order. Null, or none at the end, stands for zero.</param>
    public StateVector(params IReadOnlyList<WaveFunction?> components)
        : this(components, null)
    {
    }

    internal StateVector(IReadOnlyList<WaveFunction?> components, double? error)
        : base(First(components).Dimension, First(components).Epsilon)
    {
        Components = [.. components];
        if (Present.Any(part => part is StateVector || part.Dimension != Dimension || part.Epsilon != Epsilon))
        {
            throw new ArgumentException(
                "The components need the same dimension and epsilon, and must each lie on one state.", nameof(components));
        }

        _error = error ?? Present.Select(part => part.InheritedError)
            .Aggregate((a, b) => a is null || b is null ? a ?? b : double.Hypot(a.Value, b.Value));
    }

    /// <summary>The part on each state; null where there is none.</summary>
    public IReadOnlyList<WaveFunction?> Components { get; }

    /// <inheritdoc/>
    public override double Norm => Present.Select(part => part.Norm).Aggregate(double.Hypot);

    internal override IReadOnlyList<WaveFunction?> Parts => Components;

    internal override double? InheritedError => _error;

    private IEnumerable<WaveFunction> Present => Components.OfType<WaveFunction>();

    /// <summary>The component on the first state. See <see cref="Components"/> for the others.</summary>
    public override Complex Value(ReadOnlySpan<double> x) => Components[0]?.Value(x) ?? 0;

    /// <summary>A function with exactly this many components.</summary>
    internal static WaveFunction Of(WaveFunction function, int states) => states == 1 ? function.Parts[0]! : new StateVector(
        [.. Enumerable.Range(0, states).Select(function.Parts.ElementAtOrDefault)], function.InheritedError);

    internal override StateVector Rescale(IReadOnlyList<double> lengths) =>
        new([.. Components.Select(part => part?.Rescale(lengths))], _error);

    internal override StateVector From(IReadOnlyList<double> origin) =>
        new([.. Components.Select(part => part?.From(origin))], _error);

    internal override PhaseBox Extent(double level) =>
        Present.Select(part => part.Extent(LevelOf(part, level))).Aggregate((a, b) => a.Union(b));

    /// <summary>Each has a layer for every state.</summary>
    internal override IReadOnlyList<Patch> Patches(double level) => [.. Components.SelectMany((part, a) =>
        part?.Patches(LevelOf(part, level)).Select(patch => patch.AsLayer(a, Components.Count)) ?? [])];

    internal override double Cells(double level) => Present.Sum(part => part.Cells(LevelOf(part, level)));

    private static WaveFunction First(IReadOnlyList<WaveFunction?> components) =>
        components.FirstOrDefault(part => part is not null)
        ?? throw new ArgumentException("At least one state needs a wave function.", nameof(components));

    /// <summary>A faint component need not be followed as far below its own peak.</summary>
    private double LevelOf(WaveFunction part, double level) =>
        Math.Max(level, Math.Min(0.5, level * Present.Max(other => other.Norm) / part.Norm));
}
