using System.Numerics;
using Tstg.Elements;
using Tstg.Numerics;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.States;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>The integrals of a state on a mesh, all of which are exact.</summary>
/// <param name="mesh">The mesh.</param>
/// <param name="offset">The constant that its matrices lack.</param>
/// <param name="rest">The energy of the terms that they lack.</param>
/// <param name="targets">The states to overlap with, projected on it.</param>
/// <param name="function">The state.</param>
/// <param name="error">Its error estimate.</param>
internal sealed class ElementObserver(
    Mesh mesh, double offset, double rest, Piecewise[] targets, MeshFunction function, double error)
    : IMeasurable
{
    private readonly ElementState _state = new(function.Piecewise, error, mesh.IsClosed);

    public State State => _state;

    public Moments Along(int axis)
    {
        var (squaredNorm, position, squaredPosition, momentum, squaredMomentum) = _state.Moments;
        return new(squaredNorm, position, squaredPosition, momentum, squaredMomentum, function.Piecewise.Range.Centre);
    }

    public double PotentialEnergy() => mesh.Energy(function.On(mesh)) + (offset * _state.Moments.SquaredNorm) + rest
        - Hamiltonian.Kinetic(_state.Moments.SquaredMomentum);

    public Complex Overlap(int target) => Blas.Dot(targets[target].Coefficients, function.Piecewise.Coefficients);
}
