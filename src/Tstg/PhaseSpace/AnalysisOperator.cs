using System.Numerics;
using Tstg.Gaussians;

namespace Tstg.PhaseSpace;

/// <summary>
/// A: ψ ↦ (wₖ ⟨gₖ|ψ⟩). Gaussians and their sums are analysed in closed form, sampled functions by sums on a grid.
/// </summary>
/// <param name="rule">The nodes and weights.</param>
public sealed class AnalysisOperator(PhaseSpaceRule rule)
{
    /// <summary>The coefficients cₖ(ψ).</summary>
    public Complex[] Apply(WaveFunction state)
    {
        WaveFunction plain = rule.InWaveNumbers(state);
        Complex[] overlaps = state switch
        {
            GaussianPacket packet => Overlaps([(1, packet)]),
            Superposition sum => Overlaps(sum.Terms),
            _ => Overlaps(new BasisOnGrid(rule, others: []), plain),
        };
        return [.. overlaps.Select((overlap, k) => rule.Weights[k] * overlap)];
    }

    private static Complex[] Overlaps(BasisOnGrid grid, WaveFunction state) => grid.Overlaps(grid.Take(state).Values);

    private Complex[] Overlaps(IReadOnlyList<(Complex Amplitude, GaussianPacket Packet)> terms)
    {
        var sums = new Complex[rule.Count];
        foreach (var (amplitude, packet) in terms)
        {
            var overlap = new GaussianOverlap(rule.Window, packet);
            for (int k = 0; k < sums.Length; k++)
            {
                sums[k] += amplitude * overlap.At(rule.Position(k), rule.Momentum(k));
            }
        }

        return sums;
    }
}
