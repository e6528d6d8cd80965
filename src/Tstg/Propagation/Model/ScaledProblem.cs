using System.Globalization;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.States;

namespace Tstg.Propagation.Model;

/// <summary>
/// The problem in the coordinates (x − origin)·√(m/ε), where it reads i ∂ψ/∂t = −½ Δψ + (V/ε) ψ. Methods see only this form, so
/// no choice can depend on the units or the masses. Time is unchanged, and a width Im C is a frequency.
/// </summary>
internal sealed class ScaledProblem
{
    // A state that starts this many times its size from zero would lose three digits of every position and phase.
    private const double Far = 1000;

    // Following a state in three coordinates below this share of its peak would cost more than a short run.
    private const double Body = 1e-6;

    private readonly IReadOnlyList<Patch>?[] _patches;
    private readonly RunOptions? _options;
    private Ceiling? _ceiling;

    public ScaledProblem(Problem problem, RunOptions? options = null)
    {
        (_options, Dimension) = (options, problem.Potential.Dimension);
        Epsilon = problem.Initial.Epsilon;
        if (problem.Overlaps.Append(problem.Initial).Any(state => state.Dimension != Dimension || state.Epsilon != Epsilon))
        {
            throw new ArgumentException($"Every state needs the potential's {Dimension} coordinates and epsilon = {Epsilon}.");
        }

        if (problem.Overlaps.Append(problem.Initial).Any(state => state is ComputedWaveFunction { Norm: 0 }))
        {
            throw new ArgumentException("Nothing is left of the earlier run's state. Take it from an earlier snapshot.");
        }

        if (problem.Regions.Append(problem.Walls).OfType<IReadOnlyList<Interval>>()
            .Any(box => box.Count != Dimension || !box.All(range => range.Min < range.Max)))
        {
            throw new ArgumentException(
                $"Every region, and the walls, need {Dimension} ranges, each with its minimum below its maximum.");
        }

        Lengths = NaturalUnits.Lengths(problem.Masses, Dimension, Epsilon);
        Origin = [.. problem.Initial.Rescale(Lengths).Extent(0.5).Position.Select(
            (body, j) => Math.Abs(body.Centre) > Far * body.Length ? body.Centre * Lengths[j] : 0)];
        Hamiltonian = new(problem.Potential.Rescale(Lengths, 1 / Epsilon, Origin), problem.Walls?.Select(Scale).ToArray());
        Targets = [.. problem.Overlaps.Prepend(problem.Initial).Select(state => state.From(Origin).Rescale(Lengths))];
        foreach (ComputedWaveFunction target in Targets.OfType<ComputedWaveFunction>())
        {
            target.IsBetweenWalls = Hamiltonian.HasWalls;
        }

        _patches = new IReadOnlyList<Patch>[Targets.Count];
        Regions = [.. problem.Regions.Select(region => region.Select(Scale).ToArray())];
    }

    public int Dimension { get; }

    public double Epsilon { get; }

    /// <summary>The user's length of one scaled unit, √(ε/m); one scaled unit of momentum is ε over it.</summary>
    public IReadOnlyList<double> Lengths { get; }

    /// <summary>Zero, or the centre of an initial state that lies far from it.</summary>
    public double[] Origin { get; }

    public Hamiltonian Hamiltonian { get; }

    public WaveFunction Initial => Targets[0];

    /// <summary>For up to three coordinates.</summary>
    public Ceiling Ceiling => _ceiling ??= Ceiling.Over(
        Hamiltonian, Dimension < 3 ? PatchesOf(0) : Initial.Patches(Body), (Initial as ComputedWaveFunction)?.Error ?? 0);

    /// <summary>The states to overlap with: the initial one, then the problem's.</summary>
    public IReadOnlyList<WaveFunction> Targets { get; }

    public IReadOnlyList<Interval[]> Regions { get; }

    /// <summary>The part of one of the <see cref="Targets"/> that a grid can hold.</summary>
    public Patch Project(int target, Band[] axes)
    {
        if (!Hamiltonian.HasWalls)
        {
            return Patch.Sum(PatchesOf(target), axes);
        }

        Quadrature[] rules = [.. axes.Select((axis, j) =>
            Targets[target].Rule(j, Hamiltonian.Domain[j], axis.Momentum.Magnitude))];
        return Array.Exists(rules, rule => rule.Nodes.Length == 0)
            ? new(axes)
            : Hamiltonian.Mirror.Project(axes, rules, Targets[target].Sample([.. rules.Select(rule => rule.Nodes)]));
    }

    public IReadOnlyList<Patch> PatchesOf(int target) => _patches[target] ??= Targets[target].Patches(WaveFunction.FullLevel);

    /// <summary>Positions along one coordinate, from the user's to the scaled ones.</summary>
    public Interval Scale(Interval range, int axis) => range.Shift(-Origin[axis]).Scale(1 / Lengths[axis]);

    /// <summary>A scaled position in the user's coordinates.</summary>
    public double Unscale(double position, int axis) => Origin[axis] + (position * Lengths[axis]);

    public PhaseBox Unscale(PhaseBox box) => new(
        [.. box.Position.Select((range, j) => new Interval(Unscale(range.Min, j), Unscale(range.Max, j)))],
        [.. box.Momentum.Select((range, j) => range.Scale(Epsilon / Lengths[j]))]);

    /// <summary>A scaled point as a message shows it, in the user's coordinates.</summary>
    public string Describe(IReadOnlyList<double> point) => $"({string.Join(", ", point.Select(Describe))})";

    public string Describe(double position, int axis) => _options?.ShowPosition?.Invoke(Unscale(position, axis), axis)
        ?? Unscale(position, axis).ToString(Origin[axis] == 0 ? "G4" : "G10", CultureInfo.InvariantCulture);

    public string DescribeTime(double time) =>
        _options?.ShowTime?.Invoke(time) ?? time.ToString("G6", CultureInfo.InvariantCulture);
}
