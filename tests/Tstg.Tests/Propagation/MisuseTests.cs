using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

public class MisuseTests
{
    private static readonly Problem Well = new(Formula.Parse("x^2/2", ["x"]), new GaussianPacket([1], [0]));

    public static TheoryData<string, Problem> Others => new()
    {
        { "potential", new(Formula.Parse("x^2/2 + 1e-4*x^4", ["x"]), Well.Initial) },
        { "potential", new(Formula.Parse("x^2/2 + exp(-(x - 9)^2)", ["x"]), Well.Initial) },
        { "initial state", new(Well.Potential, new GaussianPacket([1], [0.01])) },
        { "mass", new(Well.Potential, Well.Initial) { Masses = [1.001] } },
        { "number of coordinates", new(Formula.Parse("x^2 + y^2", ["x", "y"]), new GaussianPacket([1, 0], [0, 0])) },
    };

    [Fact]
    public void ASecondRunFailsButOneInPiecesGoesOn()
    {
        Simulation simulation = Start(Well);
        Assert.Equal(0, simulation.Run().First().Time);
        Assert.Equal([0.5, 1], simulation.Run().Select(snapshot => snapshot.Time));
        Assert.Contains("has ended", Assert.Throws<InvalidOperationException>(() => simulation.Run().Any()).Message);
    }

    [Theory]
    [MemberData(nameof(Others))]
    public void ACheckpointIsRefusedByAnotherProblem(string part, Problem other) =>
        Assert.Contains($"another {part}.", Assert.Throws<RefusedException>(() => Start(other).Restore(Saved())).Message);

    [Fact]
    public void ACheckpointIsTakenByItsProblemInOtherWords()
    {
        Simulation longer = Start(new(Potential.FromFunction(1, x => 0.5 * x[0] * x[0]), Well.Initial) { Masses = [1] }, 2);
        longer.Restore(Saved());
        Assert.Equal(Math.Cos(2), longer.Run().Last().MeanPosition[0], 1e-5);
    }

    [Fact]
    public void APlanReadsAsText()
    {
        string text = $"{new Simulation(Well, new(1, 0.5), new TstgMethod { Tolerance = 1e-4 }).Plan}";
        Assert.All(["TstgMethod", "Tolerance: 0.0001", "Lattice.ImC: [", "expected: "], (string part) =>
            Assert.Contains(part, text));
        Assert.DoesNotContain("System.", text);
    }

    private static Simulation Start(Problem problem, double end = 1) => new(problem, new(end, 0.5), new SplitOperatorMethod());

    private static Checkpoint Saved()
    {
        Simulation simulation = Start(Well);
        _ = simulation.Run().Last();
        return simulation.Save();
    }
}
