using System.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>Two squared norms that are summed side by side.</summary>
internal readonly record struct SquaredNorms(double First, double Second)
    : IAdditionOperators<SquaredNorms, SquaredNorms, SquaredNorms>
{
    public static SquaredNorms operator +(SquaredNorms a, SquaredNorms b) => new(a.First + b.First, a.Second + b.Second);
}
