using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Kicking;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.States;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// Where a grid that follows a compact state is after each stage. It goes with the classical path from the state's means, taken
/// with the same stages, so the envelope sees only the part of V that is not linear. Its size is then free of ε.
/// </summary>
internal sealed class GridPath
{
    private readonly Hamiltonian _hamiltonian;
    private readonly Clock _start;
    private readonly Band[] _centred;
    private readonly double[] _position;
    private readonly double[] _momentum;

    /// <param name="hamiltonian">The Hamiltonian.</param>
    /// <param name="state">The state.</param>
    /// <param name="start">Its time.</param>
    /// <param name="loss">The grid is centred on the box beyond which the state has this norm.</param>
    public GridPath(Hamiltonian hamiltonian, Patch state, Clock start, double loss)
    {
        var tails = new Tails(state);
        Moments[] moments =
            [.. state.Axes.Select((axis, j) => Moments.Of(axis, tails.Weights.Position[j], tails.Weights.Momentum[j]))];
        (_hamiltonian, _start, PhaseBox box) = (hamiltonian, start, tails.Box(loss));
        _position = Array.ConvertAll(moments, along => along.Position / along.SquaredNorm);
        _momentum = Array.ConvertAll(moments, along => along.Momentum / along.SquaredNorm);
        _centred = [.. state.Axes.Select((axis, j) =>
            axis with { Origin = box.Position[j].Centre - (axis.Position.Length / 2), Carrier = box.Momentum[j].Centre })];
    }

    /// <summary>The grid after each stage. After the last it is the one given, if any, so that several runs end alike.</summary>
    public (Stage Stage, Band[] After)[] Along(IEnumerable<Stage> stages, Band[]? end = null)
    {
        int d = _centred.Length;
        double[] q = [.. _position], p = [.. _momentum], force = new double[d], curvature = new double[d * d];
        (Stage Stage, Band[] After)[] path = [.. stages.Select(stage =>
        {
            q = [.. q.Zip(p, (x, speed) => x + (stage.Drift * speed))];
            _hamiltonian.Potential.AtTime(_start.After(stage.Time).Reading).Expand(q, force, curvature);
            p = [.. p.Zip(force, (speed, slope) => speed - (double.IsFinite(slope) ? stage.Kick * slope : 0))];
            return (stage, _centred.Select((axis, j) =>
                axis with { Origin = axis.Origin + (q[j] - _position[j]), Carrier = axis.Carrier + (p[j] - _momentum[j]) })
                    .ToArray());
        })];
        path[^1].After = end ?? path[^1].After;
        return path;
    }
}
