using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Trains;

/// <summary>
/// V = Σ vⱼ(xⱼ) + W, where vⱼ is the cut of V along coordinate j through the initial state's centre. With M the sum of V's terms
/// in several coordinates, W = M − Σ cⱼ(xⱼ) − Offset for the cuts cⱼ of M, so terms in one coordinate never enter a train.
/// </summary>
internal sealed class SplitPotential
{
    public SplitPotential(ScaledProblem problem)
    {
        WaveFunction main = problem.Initial is Superposition sum
            ? sum.Terms.MaxBy(term => term.Amplitude.Magnitude).Packet
            : problem.Initial;
        var body = main.Extent(0.5).Position;
        Centre = [.. body.Select(range => range.Centre)];
        Potential whole = problem.Potential;
        Coupled = whole is Formula formula ? formula.CoupledTerms() : whole;
        Cuts = [.. Centre.Select((_, j) => Cut(whole, j, body[j].Length))];
        CoupledCuts = [.. Centre.Select((_, j) => Cut(Coupled, j, body[j].Length))];
        Offset = (Centre.Length - 1) * (whole.Value(Centre) - Coupled.Value(Centre));
        if (!double.IsFinite(Offset))
        {
            throw RefusedException.Because(
                $"The potential is not finite at {problem.Describe(Centre)}, where the state starts. Move the state.");
        }
    }

    public double[] Centre { get; }

    /// <summary>M. For a potential that is no formula, it is V itself.</summary>
    public Potential Coupled { get; }

    public Potential[] Cuts { get; }

    public Potential[] CoupledCuts { get; }

    public double Offset { get; }

    private Potential Cut(Potential potential, int j, double length) => potential is Formula formula
        ? formula.Part(formula.Root, [j], Centre)
        : Potential.FromFunction(1, x => potential.Value([.. Centre.AsSpan(0, j), x[0], .. Centre.AsSpan(j + 1)]), length);
}
