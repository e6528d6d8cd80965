using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Elements;

/// <summary>
/// A continuous function on elements, in the form in which it was made. Changing the form costs as much as a short step, so the
/// other is made only when it is asked for.
/// </summary>
internal sealed class MeshFunction
{
    private readonly Mesh? _mesh;
    private readonly Modal _modal;

    public MeshFunction(Piecewise function) => Piecewise = function;

    public MeshFunction(Mesh mesh, Modal modal) => (_mesh, _modal) = (mesh, modal);

    public Piecewise Piecewise => field ??= _mesh!.Synthesise(_modal, new(_mesh.Edges));

    /// <summary>In the basis of a mesh with the same edges. The result must not be changed.</summary>
    public Modal On(Mesh mesh) => mesh == _mesh ? _modal : mesh.Analyse(Piecewise);

    /// <summary>
    /// The same as <see cref="Piecewise"/>, but in the mesh's own storage, and so only until it is asked again.
    /// </summary>
    public Piecewise Glance() => _mesh is null ? Piecewise : _mesh.Synthesise(_modal, _mesh.Scratch);

    /// <summary>
    /// Gives its storage back to the mesh. Only a <see cref="Piecewise"/> that has been made may be used afterwards.
    /// </summary>
    public void Release() => _mesh?.Spare.Push(_modal);

    /// <summary>The distance to a function on the same edges.</summary>
    public double Distance(MeshFunction other)
    {
        if (_mesh is null || _mesh != other._mesh)
        {
            return Blas.Distance(Piecewise.Coefficients, other.Piecewise.Coefficients);
        }

        double square = Math.Pow(Blas.Distance(_modal.Modes, other._modal.Modes), 2);
        for (int k = 0; k < _mesh.Count; k++)
        {
            Complex left = _modal.Ends[0, k] - other._modal.Ends[0, k];
            Complex right = _modal.Ends[0, k + 1] - other._modal.Ends[0, k + 1];
            square += (_mesh.Edges[k + 1] - _mesh.Edges[k])
                * ((Element.OwnMass * (Mesh.Dot(left, left) + Mesh.Dot(right, right)))
                + (2 * Element.SharedMass * Mesh.Dot(left, right)));
        }

        return Math.Sqrt(square);
    }
}
