using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;

namespace Tstg.Tests.PhaseSpace;

public class RuleTests
{
    [Fact]
    public void NodesLieWhereTheirRulesSay()
    {
        Lattice lattice = Square(1, 2, 4);
        Assert.Equal([-1.5, -0.5, 0.5, 1.5], PhaseSpaceRule.Midpoint(lattice, 1).Basis.Take(4).Select(g => g.Momentum[0]));
        Assert.Equal([-1, 0, 1, 2], PhaseSpaceRule.Rectangle(lattice, 1).Basis.Select(g => g.Position[0]).Distinct());
        Assert.Equal(12, PhaseSpaceRule.Midpoint(lattice, 1, IndexSet.Simplex).Count);
        Assert.Equal(1 / (Math.Tau * 0.1), PhaseSpaceRule.Midpoint(lattice, 0.1).Weights[0], 1e-14);
    }

    [Fact]
    public void ADenseLatticeErrsByItsAliases()
    {
        // By Poisson summation, SA − 1 is four shifts of amplitude exp(−πρ/2), by so much that their results are orthogonal.
        double redundancy = Math.Tau / (0.75 * 0.75);
        double error = PhaseSpaceRule.Midpoint(Square(1, 12, 32), 1).ReconstructionError(new GaussianPacket([0.3], [0.2]));
        Assert.Equal(2, error / Math.Exp(-Math.PI * redundancy / 2), 1e-3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TheReconstructionErrorMatchesPlainSums(int d)
    {
        GaussianPacket packet = new Random(d).NextPacket(d);
        PhaseSpaceRule rule = PhaseSpaceRule.Rectangle(Square(d, 3, 4), 1);
        Axis[] grid = OnGrid.Cube(d, 10, 61);
        Superposition rebuilt = new SynthesisOperator(rule).Apply(new AnalysisOperator(rule).Apply(packet));
        Assert.Equal(grid.Distance(grid.Values(packet), grid.Values(rebuilt)), rule.ReconstructionError(packet), 1e-10);
    }

    [Fact]
    public void EveryRuleConvergesOnSeededPackets()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 3; trial++)
        {
            double epsilon = Math.Pow(10, -trial), root = Math.Sqrt(epsilon);
            GaussianPacket packet = random.NextPacket(1, epsilon);
            Lattice strip = Square(1, 11 * root, 36) with { MomentumRange = null, MomentumPoints = [60] };
            Assert.InRange(PhaseSpaceRule.Rectangle(Square(1, 11 * root, 36), epsilon).ReconstructionError(packet), 0, 1e-8);
            PhaseSpaceRule diamond = PhaseSpaceRule.Midpoint(Square(1, 15 * root, 50), epsilon, IndexSet.Simplex);
            Assert.InRange(diamond.ReconstructionError(packet), 0, 1e-8);
            Assert.InRange(PhaseSpaceRule.GaussHermite(strip, packet).ReconstructionError(packet), 0, 1e-7);
            Assert.InRange(PhaseSpaceRule.Smolyak([1], 30, packet).ReconstructionError(packet), 0, 1e-7);
        }
    }

    [Fact]
    public void FittedRulesConvergeInTwoDimensions()
    {
        GaussianPacket packet = new Random(6).NextPacket(2);
        Assert.Contains(PhaseSpaceRule.Smolyak([1, 1.2], 2, packet).Weights, weight => weight < 0);
        double Sparse(int level) => PhaseSpaceRule.Smolyak([1, 1.2], level, packet).ReconstructionError(packet);
        Lattice strip = Square(2, 6, 9) with { MomentumRange = null };
        double Hermite(int points) =>
            PhaseSpaceRule.GaussHermite(strip with { MomentumPoints = [points, points] }, packet).ReconstructionError(packet);
        Assert.InRange(Sparse(6), 0, Sparse(2) / 5);
        Assert.InRange(Hermite(10), 0, Hermite(3) / 5);
    }

    internal static Lattice Square(int d, double radius, int points) => new()
    {
        ImC = [.. Enumerable.Repeat(1.0, d)],
        PositionRange = [.. Enumerable.Repeat(new Interval(-radius, radius), d)],
        MomentumRange = [.. Enumerable.Repeat(new Interval(-radius, radius), d)],
        PositionPoints = [.. Enumerable.Repeat(points, d)],
        MomentumPoints = [.. Enumerable.Repeat(points, d)],
    };
}
