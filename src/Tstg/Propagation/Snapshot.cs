using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.States;

namespace Tstg.Propagation;

/// <summary>The wave function at one output time, with its observables. It is never renormalised.</summary>
/// <remarks>A snapshot never changes, and may be read on another thread while the run goes on.</remarks>
public sealed class Snapshot
{
    private readonly ScaledProblem _problem;
    private readonly State _state;

    internal Snapshot(ScaledProblem problem, double time, IMeasurable psi, ErrorEstimate error)
    {
        (_problem, _state, Time, Error) = (problem, psi.State, time, error);
        Moments[] moments = [.. Enumerable.Range(0, problem.Dimension).Select(psi.Along)];
        double squaredNorm = moments[0].SquaredNorm, weight = squaredNorm > 0 ? 1 / squaredNorm : 0;
        double energy = psi.PotentialEnergy() + moments.Sum(along => Hamiltonian.Kinetic(along.SquaredMomentum));
        (Norm, Energy) = (Math.Sqrt(squaredNorm), weight * energy * problem.Epsilon);
        MeanPosition = [.. moments.Select((along, j) => problem.Unscale(weight * along.Position, j))];
        MeanMomentum = [.. moments.Select((along, j) => weight * along.Momentum * problem.Epsilon / problem.Lengths[j])];
        (Autocorrelation, Overlaps) = (psi.Overlap(0), [.. Enumerable.Range(1, problem.Targets.Count - 1).Select(psi.Overlap)]);
        Probabilities = problem.Regions.Count > 0 ? psi.Probabilities(problem.Regions) : [];
    }

    /// <summary>The time.</summary>
    public double Time { get; }

    /// <summary>The estimated L² error of the wave function.</summary>
    public ErrorEstimate Error { get; }

    /// <summary>‖ψ‖.</summary>
    public double Norm { get; }

    /// <summary>⟨ψ|H|ψ⟩ / ‖ψ‖².</summary>
    public double Energy { get; }

    /// <summary>⟨ψ|xⱼ|ψ⟩ / ‖ψ‖².</summary>
    public IReadOnlyList<double> MeanPosition { get; }

    /// <summary>⟨ψ|−iε∂ⱼ|ψ⟩ / ‖ψ‖².</summary>
    public IReadOnlyList<double> MeanMomentum { get; }

    /// <summary>⟨ψ(0)|ψ⟩.</summary>
    public Complex Autocorrelation { get; }

    /// <summary>⟨φ|ψ⟩ for each of <see cref="Problem.Overlaps"/>.</summary>
    public IReadOnlyList<Complex> Overlaps { get; }

    /// <summary>∫|ψ|² over each of <see cref="Problem.Regions"/>.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>On a tensor train, the rank of the bond between each coordinate and the next. Otherwise empty.</summary>
    public IReadOnlyList<int> Ranks => _state.Ranks;

    /// <summary>
    /// The full state, to serve as <see cref="Problem.Initial"/> or among the <see cref="Problem.Overlaps"/> of another run with
    /// the same ε and any method, masses and potential. A run that starts from it takes over <see cref="Error"/> as its
    /// <see cref="ErrorEstimate.Initial"/>, so that its estimate and its tolerance hold for the whole chain.
    /// </summary>
    public WaveFunction ToWaveFunction() =>
        new ComputedWaveFunction(_state, [.. _problem.Lengths], _problem.Origin, _problem.Epsilon, Norm, Error.Total);

    /// <summary>A box that holds the state down to about this share of its peak amplitude.</summary>
    public PhaseBox Extent(double level = 1e-3) => level is > 0 and < 1
        ? _problem.Unscale(_state.Extent(level))
        : throw new ArgumentOutOfRangeException(nameof(level), level, "The level must lie between 0 and 1.");

    /// <summary>ψ(x).</summary>
    public Complex Value(params IReadOnlyList<double> x) => Sample([.. x.Select(value => new Axis(value, value, 1))])[0];

    /// <summary>ψ on a grid with an axis for each coordinate, in C order.</summary>
    public Complex[] Sample(params IReadOnlyList<Axis> grid)
    {
        if (grid.Count != _problem.Dimension)
        {
            throw new ArgumentException($"The state has {_problem.Dimension} coordinates, not {grid.Count}.", nameof(grid));
        }

        Complex[] values =
            _state.Sample([.. grid.Select((axis, j) => Scaled(axis, _problem.Lengths[j], _problem.Origin[j]).Nodes())]);
        double factor = 1 / Math.Sqrt(_problem.Lengths.Aggregate((a, b) => a * b));
        return Array.ConvertAll(values, value => factor * value);
    }

    /// <summary>The probability density of one coordinate: |ψ|² integrated over all the others.</summary>
    public double[] Marginal(int coordinate, Axis position)
    {
        double length = _problem.Lengths[coordinate];
        return Array.ConvertAll(_state.Marginal(coordinate, Scaled(position, length, _problem.Origin[coordinate])), density =>
            density / length);
    }

    /// <summary>
    /// The probability density of one coordinate's momentum: |ψ̂|² integrated over all the other momenta, where
    /// ψ̂(p) = (2πε)^(−d/2) ∫ ψ(x) exp(−ip·x/ε) dx.
    /// </summary>
    /// <remarks>It is found faster if a part of the state with the norm <c>loss</c> may be left out.</remarks>
    public double[] MomentumMarginal(int coordinate, Axis momentum, double loss = 0)
    {
        double unit = _problem.Epsilon / _problem.Lengths[coordinate];
        return Array.ConvertAll(_state.MomentumMarginal(coordinate, Scaled(momentum, unit), loss), density => density / unit);
    }

    /// <summary>The phase-space (Husimi) density of one coordinate, for pictures. Position is the slow index.</summary>
    public double[] Husimi(int coordinate, Axis position, Axis momentum)
    {
        double length = _problem.Lengths[coordinate], epsilon = _problem.Epsilon;
        double[] density =
            _state.Husimi(coordinate, Scaled(position, length, _problem.Origin[coordinate]), Scaled(momentum, epsilon / length));
        return Array.ConvertAll(density, value => value / epsilon);
    }

    private static Axis Scaled(Axis axis, double unit, double origin = 0) =>
        axis.Points > 0 && axis.Min <= axis.Max && double.IsFinite(axis.Max - axis.Min)
            ? new Axis(axis.Min - origin, axis.Max - origin, axis.Points).Scale(1 / unit)
            : throw new ArgumentException(
                $"An axis needs finite, ascending ends and at least one point, not {axis}.", nameof(axis));
}
