using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Potentials;

namespace Tstg.Tests.PhaseSpace;

public class OperatorTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    public void AnalysisAndSynthesisAreAdjoint(int d)
    {
        var random = new Random(d);
        PhaseSpaceRule rule = Scattered(random, d);
        Complex[] c = random.NextBlock(rule.Count, 1).ToArray();
        var state = new Superposition(
            [(random.NextComplex(), random.NextPacket(d, 0.5)), (random.NextComplex(), random.NextPacket(d, 0.5))]);
        Complex weighted = new AnalysisOperator(rule).Apply(state).Select((a, k) => Complex.Conjugate(c[k]) * a / rule.Weights[k])
            .Aggregate(Complex.Add);
        OnGrid.AssertNear(new SynthesisOperator(rule).Apply(c).Overlap(state), weighted, 1e-13);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void OnAGridBothMatchPlainSums(int d)
    {
        var random = new Random(d);
        PhaseSpaceRule rule = Scattered(random, d);
        Axis[] grid = OnGrid.Cube(d, 4.5, 41);
        var state = new SampledWaveFunction(
            grid, x => x[0] * Complex.Exp(new Complex(-x.ToArray().Sum(y => y * y * (1 + (y * y / 20))), x[^1])), 0.5);
        Complex[] c = new AnalysisOperator(rule).Apply(state), values = state.Patch.Values.ToArray();
        foreach (int k in new[] { 0, rule.Count - 1 })
        {
            OnGrid.AssertNear(grid.Inner(grid.Values(rule.Basis[k]), values), c[k] / rule.Weights[k], 1e-10);
        }

        var synthesis = new SynthesisOperator(rule);
        Axis[] view = OnGrid.Cube(d, 7, 15);
        Assert.InRange(view.Distance(view.Values(synthesis.Apply(c)), synthesis.Sample(c, view)), 0, 1e-14);
    }

    [Fact]
    public void SlicesInAnOscillatorGiveTheExactSolution()
    {
        PhaseSpaceRule rule = PhaseSpaceRule.Midpoint(RuleTests.Square(1, 10, 32), 1);
        var propagator = new ThawedPropagator(Formula.Parse("x^2/2", ["x"]), GaussianKind.Classical, 8, 0.1);
        var slice = new ReinitialisationOperator(rule, propagator.Propagate(rule.Basis, Math.PI / 5));
        Complex[] c = Enumerable.Range(0, 5)
            .Aggregate(new AnalysisOperator(rule).Apply(new GaussianPacket([1], [0.5], 1.3)), (now, _) => slice.Apply(now));

        // Half a period mirrors the state and turns its phase by −π/2.
        Axis[] grid = OnGrid.Cube(1, 8, 101);
        IEnumerable<Complex> exact = grid.Values(new GaussianPacket([-1], [-0.5], 1.3)).Select(z => -Complex.ImaginaryOne * z);
        Assert.InRange(grid.Distance(exact, new SynthesisOperator(rule).Sample(c, grid)), 0, 1e-8);
    }

    [Fact]
    public void MismatchedInputsAreRefused()
    {
        PhaseSpaceRule rule = Scattered(new(1), 1);
        Assert.Throws<ArgumentException>(() => new AnalysisOperator(rule).Apply(new GaussianPacket([0], [0])));
        Assert.Throws<ArgumentException>(() => new SynthesisOperator(rule).Apply([1]));
        Assert.Throws<ArgumentException>(() => new ReinitialisationOperator(rule, []));
        Assert.Throws<ArgumentException>(() => PhaseSpaceRule.Midpoint(new() { ImC = [1] }, 1));
    }

    // Coordinates repeat, as on a lattice, and some weights are negative.
    private static PhaseSpaceRule Scattered(Random random, int d) => new(
        Enumerable.Range(0, 20)
            .Select(_ => (Enumerable.Range(0, 2 * d).Select(_ => 0.4 * random.Next(-1, 2)).ToArray(), random.Between(-1, 1))),
        [.. Enumerable.Range(0, d).Select(_ => random.Between(0.7, 1.5))],
        0.5);
}
