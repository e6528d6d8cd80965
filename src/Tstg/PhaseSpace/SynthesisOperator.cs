using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;

namespace Tstg.PhaseSpace;

/// <summary>S: (cₖ) ↦ Σ cₖ gₖ, the adjoint of analysis for the inner product Σ conj(aₖ) bₖ / wₖ of coefficients.</summary>
/// <param name="rule">The nodes.</param>
public sealed class SynthesisOperator(PhaseSpaceRule rule)
{
    /// <summary>The function Σ cₖ gₖ.</summary>
    public Superposition Apply(IReadOnlyList<Complex> coefficients)
    {
        rule.RequireOneEach(coefficients.Count, "coefficients");
        return new([.. coefficients.Zip(rule.Basis)]);
    }

    /// <summary>Its values on a grid with an axis for each coordinate, in C order: far quicker than point by point.</summary>
    public Complex[] Sample(IReadOnlyList<Complex> coefficients, params IReadOnlyList<Axis> grid)
    {
        rule.RequireOneEach(coefficients.Count, "coefficients");
        if (grid.Count != rule.Dimension
            || !grid.All(axis => axis.Points == 1 || (axis.Spacing > 0 && double.IsFinite(axis.Spacing))))
        {
            throw new ArgumentException($"The grid needs {rule.Dimension} axes, each with finite, ascending ends.", nameof(grid));
        }

        Band[] axes = [.. grid.Select(axis => new Band(axis.Min, axis.Points == 1 ? 1 : axis.Spacing, axis.Points, 0))];
        return new BasisOnGrid(rule, axes).Synthesise(coefficients).ToArray();
    }
}
