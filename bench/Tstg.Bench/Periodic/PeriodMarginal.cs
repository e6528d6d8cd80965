using System.Numerics;
using Tstg.Bench.Study;

namespace Tstg.Bench.Periodic;

/// <summary>A density over one period, from probabilities at points that resolve it.</summary>
internal sealed record PeriodMarginal(Marginal Points) : IDistribution
{
    private double Length => Points.Step * Points.Weights.Length;

    /// <summary>
    /// With y from 0 to L and the density Σ cₘ exp(iky)/L, a wave adds cₘ/(ik) to ⟨y⟩ and cₘ(L/(ik) + 2/k²) to ⟨y²⟩.
    /// </summary>
    public (double Mean, double Sigma) Moments()
    {
        double total = Points.Weights.Sum(), mean = Length / 2, square = Length * Length / 3;
        Complex[] modes = [.. Points.Weights.Select(weight => (Complex)(weight / total))];
        Stockham.Transform(modes, modes.Length, 1, Stockham.Forward);
        for (int m = 1; m < modes.Length / 2; m++)
        {
            double k = Math.Tau * m / Length;
            mean += 2 * modes[m].Imaginary / k;
            square += 2 * ((Length * modes[m].Imaginary / k) + (2 * modes[m].Real / (k * k)));
        }

        return (Points.First + mean, Math.Sqrt(square - (mean * mean)));
    }

    public (double Centre, double Radius) Range(double level) => (Points.First + (Length / 2), Length / 2);
}
