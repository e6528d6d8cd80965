using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;
using static Tstg.Elements.Element;

namespace Tstg.Elements;

/// <summary>
/// The edge at which a closed mesh meets itself, for one pole of a <see cref="PadeStep"/>. The cyclic system is solved by
/// y + y₀z, where y vanishes at that edge, z is one there and has no source, and y₀ follows from the edge's own equation.
/// </summary>
internal sealed class Seam
{
    // z falls exponentially away from the seam, and is cut here before it gets to subnormal numbers, which are slow.
    private const double Tiny = 1e-100;

    private readonly double[] _edges;
    private readonly Complex[] _response;
    private readonly Complex _toFirst;
    private readonly Complex _toLast;
    private readonly Complex _inverse;

    /// <param name="edges">The mesh's edges.</param>
    /// <param name="pivots">The factors of the system for the inner edges.</param>
    /// <param name="own">The seam's diagonal entry.</param>
    /// <param name="toFirst">Its entry for the edge after it.</param>
    /// <param name="toLast">That for the edge before it.</param>
    public Seam(double[] edges, (Complex Inverse, Complex Multiplier)[] pivots, Complex own, Complex toFirst, Complex toLast)
    {
        Complex[] z = new Complex[edges.Length];
        for (int k = 1; k < pivots.Length; k++)
        {
            z[k] = Flushed(k == 1 ? -toFirst : -pivots[k - 1].Multiplier * z[k - 1]);
        }

        z[0] = z[^1] = 1;
        for (int k = pivots.Length - 1; k > 0; k--)
        {
            z[k] = Flushed((pivots[k].Inverse * z[k]) - (pivots[k].Multiplier * z[k + 1]));
        }

        (_edges, _response, _toFirst, _toLast) = (edges, z, toFirst, toLast);
        _inverse = 1 / (own + (toFirst * z[1]) + (toLast * z[^2]));

        static Complex Flushed(Complex value) => value.Magnitude < Tiny ? 0 : value;
    }

    /// <summary>The right-hand side of its equation, from the values at the edges and the sums of the modes.</summary>
    public Complex Source(Block ends, Block sums)
    {
        int last = _edges.Length - 2;
        double before = _edges[^1] - _edges[^2], after = _edges[1] - _edges[0];
        return (OwnMass * (before + after) * ends[0, 0]) + (SharedMass * ((before * ends[0, last]) + (after * ends[0, 1])))
            - sums[0, 0] - sums[1, last];
    }

    /// <summary>Adds y₀z to the solution for the inner edges, and the same times a factor to the values.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Complete(Complex source, Block solution, Block ends, Complex factor)
    {
        int count = _edges.Length - 1;
        solution[0, 0] = solution[0, count] = 0;
        Complex value = _inverse * (source - (_toFirst * solution[0, 1]) - (_toLast * solution[0, count - 1]));
        for (int k = 0; k <= count; k++)
        {
            Complex part = Scalars.Times(value, _response[k]);
            solution[0, k] += part;
            ends[0, k] += Scalars.Times(factor, part);
        }
    }
}
