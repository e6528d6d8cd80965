using System.Runtime.CompilerServices;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>
/// The record of one run of moved Gaussians c·u = amplitude·exp(i [½ yᵀCy + pᵀy]): rows with a lane for each. The phase
/// (without its constant), its imaginary part and U are each laid out like an expansion of the potential.
/// </summary>
internal readonly struct ThawedLayout(int dimension)
{
    public readonly int Dimension = dimension;
    public readonly int Terms = Potential.ExpansionRows(dimension);

    /// <summary>The first of two rows; the centres q come before it.</summary>
    public int Amplitude => Dimension;

    /// <summary>0, p and Re C.</summary>
    public int Phase => Dimension + 2;

    /// <summary>Minus the depth, 0 and Im C. Where this quadratic is positive, the Gaussian is negligible.</summary>
    public int Decay => Phase + Terms;

    /// <summary>The quadratic U in which the Gaussian moves.</summary>
    public int Quadratic => Decay + Terms;

    public int Rows => Quadratic + Terms;

    [MethodImpl(Lanes.Inline)]
    public int Second(int i, int j) => Potential.HessianRow(Dimension, i, j);
}
