using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;
using Tstg.States;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>
/// V = Σ vⱼ(xⱼ) + W, where vⱼ is the cut of V along coordinate j through the initial state's centre. With M the sum of V's terms
/// in several coordinates, W = M − Σ cⱼ(xⱼ) − Offset for the cuts cⱼ of M, so terms in one coordinate never enter a train.
/// </summary>
internal sealed class SplitPotential
{
    public SplitPotential(ScaledProblem problem)
    {
        WaveFunction given = (problem.Initial as ImageSum)?.Term ?? problem.Initial;
        WaveFunction main = given is Superposition sum ? sum.Terms.MaxBy(term => term.Amplitude.Magnitude).Packet : given;
        var body = main.Extent(0.5).Position;
        Centre = [.. body.Select(range => range.Centre)];
        Hamiltonian whole = problem.Hamiltonian;
        Coupled = whole.Coupled();
        Cuts = [.. Centre.Select((_, j) => whole.Cut(j, Centre, body[j].Length))];
        CoupledCuts = [.. Centre.Select((_, j) => Coupled.Cut(j, Centre, body[j].Length))];
        Offset = (Centre.Length - 1) * (whole.Potential.Value(Centre) - Coupled.Potential.Value(Centre));
        Absorbers = whole.Matrix.Absorber is not { } absorber ? [] : Apart(absorber, Centre);
        if (!double.IsFinite(Offset))
        {
            throw RefusedException.Because(
                $"The potential is not finite at {problem.Describe(Centre)}, where the state starts. Move the state.");
        }
    }

    public double[] Centre { get; }

    /// <summary>M. For a potential that is no formula, it is V itself.</summary>
    public Hamiltonian Coupled { get; }

    public Hamiltonian[] Cuts { get; }

    public Hamiltonian[] CoupledCuts { get; }

    public double Offset { get; }

    /// <summary>The absorber's terms in each coordinate; empty if there is none.</summary>
    public Potential[] Absorbers { get; }

    /// <summary>The cuts through the centre, each with an equal part of the value there.</summary>
    private static Potential[] Apart(Potential absorber, double[] centre)
    {
        Require.That(
            absorber is Formula && new Hamiltonian(absorber).Coupled().IsFree,
            $"On a tensor train the absorber must be a formula that is a sum of terms in one coordinate each. Write it so.");
        var share = Formula.Parse(
            "c", ["x"], new Dictionary<string, double> { ["c"] = absorber.Value(centre) * ((1.0 / centre.Length) - 1) });
        return [.. centre.Select((_, j) => Potential.Sum(new Hamiltonian(absorber).Cut(j, centre, 1).Potential, share))];
    }
}
