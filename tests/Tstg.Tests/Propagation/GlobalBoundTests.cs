using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Potentials;
using Tstg.Propagation;
using Tstg.Tests.PhaseSpace;

namespace Tstg.Tests.Propagation;

public class GlobalBoundTests
{
    [Fact]
    public void ItIsTheSumOverTheLiteralCoefficientsWithErrorsFromTheExactSolution()
    {
        const double Slice = 0.2, Epsilon = 0.5;
        PhaseSpaceRule rule = PhaseSpaceRule.Midpoint(RuleTests.Square(1, 4, 10), Epsilon);
        var propagator = new ThawedPropagator(Formula.Parse("x^2", ["x"]), GaussianKind.Variational, 2, 0.05) { Masses = [1.5] };
        IReadOnlyList<ThawedGaussian> moved = propagator.Propagate(rule.Basis, Slice);
        IReadOnlyList<ThawedGaussian> exact = (propagator with { Order = 8 }).Propagate(rule.Basis, Slice);
        Axis[] grid = OnGrid.Cube(1, 10, 201);
        double[] errors =
            [.. moved.Zip(exact, (u, g) => grid.Distance(grid.Values(u), grid.Values(g)) + rule.ReconstructionError(u.Packet))];

        var initial = new GaussianPacket([0.5], [0], 1, Epsilon);
        var slice = new ReinitialisationOperator(rule, moved);
        Complex[] c = new AnalysisOperator(rule).Apply(initial);
        double sum = rule.ReconstructionError(initial);
        double[] bounds = new GlobalBound(rule, propagator, Slice).Evaluate(initial, 70);
        Assert.Equal(71, bounds.Length);
        foreach (double bound in bounds)
        {
            Assert.Equal(1, bound / sum, 1e-8);
            (sum, c) = (sum + c.Zip(errors, (coefficient, error) => coefficient.Magnitude * error).Sum(), slice.Apply(c));
        }
    }
}
