using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>The three engines compute one method, and that method is the paper's.</summary>
public class EngineTests
{
    [Theory]
    [InlineData(GaussianKind.Variational, 7, 28)]
    [InlineData(GaussianKind.Classical, 7, 28)]
    [InlineData(GaussianKind.Frozen, 7, 28)]
    [InlineData(GaussianKind.Variational, 3, 9)]
    public void TheKernelEqualsTheLiteralMatrixInOneCoordinate(GaussianKind kind, double box, int points)
    {
        var problem = new Problem(Runs.Potential(Runs.DoubleWell), new Random(1).NextPacket(1, 0.8))
        {
            Masses = [1.3],
            Overlaps = [new Random(2).NextPacket(1, 0.8)],
        };
        var method = new TstgMethod
        {
            Gaussians = kind,
            Slice = 0.02,
            Substep = 0.005,
            Order = 2,
            Correction = false,
            Lattice = Runs.Square(1, 3, box, 2 * box, points, points + 3),
        };

        AssertEqual(problem, new(1, 0.3), method, TstgEngine.Kernel, 1e-10);
    }

    [Fact]
    public void TheKernelEqualsTheLiteralMatrixInTwoCoordinates()
    {
        var problem =
            new Problem(Runs.Potential("(x^2 + y^2)/2 + 0.1*x^2*y", 2), new Random(1).NextPacket(2)) { Masses = [1, 1.2] };
        var method = new TstgMethod
        {
            Slice = 0.05,
            Substep = 0.025,
            Order = 2,
            Correction = false,
            Lattice = Runs.Square(2, 1, 2, 2, 4, 5),
        };

        AssertEqual(problem, new(0.2, 0.2), method, TstgEngine.Kernel, 1e-10);
    }

    [Theory]
    [InlineData(1, 8, 24)]
    [InlineData(2, 3, 6)]
    [InlineData(3, 1.5, 2)]
    public void TheAdaptiveEngineEqualsTheLiteralMatrix(int d, double box, int points)
    {
        string potential = ((string[])["1 - cos(x)", "1 - cos(x) + y^2/2 + 0.1*y*sin(x)",
            "1 - cos(x) + (y^2 + z^2)/2 + 0.1*y*sin(x + z)"])[d - 1];
        var problem = new Problem(Runs.Potential(potential, d), new Random(d).NextPacket(d));
        var method = new TstgMethod
        {
            Slice = 0.1,
            Substep = 0.05,
            Order = 4,
            Correction = false,
            Lattice = Runs.Square(d, 1.2, box, box, points, points),
        };

        AssertEqual(problem, new(0.2, 0.2), method, TstgEngine.Adaptive, d < 3 ? 1e-9 : 1e-6);
    }

    /// <summary>
    /// A classical Gaussian misses 3σ⁴V''''/24 of the quartic potential, with σ² = ε/(2 Im C): a phase that no slice removes.
    /// </summary>
    [Fact]
    public void ClassicalGaussiansDriftByTheirClosedForm()
    {
        Problem problem = Runs.Line(Runs.DoubleWell, -1.6458432489152788);
        var method = new TstgMethod
        {
            Gaussians = GaussianKind.Classical,
            Slice = 0.001,
            Order = 2,
            Substep = 0.001,
            Correction = false,
            Lattice = Runs.Square(1, 4, 8, 8 * Math.PI, 64, 64),
        };

        Snapshot end = problem.Last(new(2, 1), method);

        double drift = 2 * 3 * Math.Pow(1.0 / 8, 2) / (16 * 1.3544), error = end.DistanceTo(problem.Exact(2));
        Assert.Equal(3 * drift, error, 0.01 * error);
        Assert.InRange(end.Error.Total / error, 1, 1.3);
    }

    [Theory]
    [InlineData(TstgEngine.Kernel, GaussianKind.Variational, false, 1)]
    [InlineData(TstgEngine.Kernel, GaussianKind.Variational, true, 4)]
    [InlineData(TstgEngine.Kernel, GaussianKind.Classical, true, 4)]
    [InlineData(TstgEngine.Adaptive, GaussianKind.Classical, true, 4)]
    public void TheSliceHasItsOrder(TstgEngine engine, GaussianKind kind, bool correction, int order)
    {
        Problem problem = Runs.Line("1 - cos(x)", 1, epsilon: 0.01);
        Snapshot exact = problem.Exact(2, 1e-12);
        var method = new TstgMethod
        {
            Engine = engine,
            Gaussians = kind,
            Correction = correction,
            Substep = 0.02,
            Lattice = Runs.Square(1, 1, 2.4, 2.4, 90, 90),
        };

        Assert.Equal(order, Runs.FittedOrder([0.2, 0.1], slice =>
            problem.Last(new(2, 2), method with { Slice = slice }).DistanceTo(exact, 0.01)), 0.2);
    }

    [Theory]
    [InlineData(TstgEngine.Literal)]
    [InlineData(TstgEngine.Kernel)]
    [InlineData(TstgEngine.Adaptive)]
    public void ASliceThatDividesNothingStillLandsOnTheOutputTimes(TstgEngine engine)
    {
        var method = new TstgMethod { Engine = engine, Slice = 0.07, Lattice = Runs.Square(1, 1, 9, 9, 30, 30) };

        Snapshot[] snapshots = [.. new Simulation(Runs.Line("x^2/2", 1), new(1, 0.3), method).Run()];

        Assert.Equal([0, 0.3, 0.6, 3 * 0.3, 1], snapshots.Select(snapshot => snapshot.Time));
        Assert.All(snapshots, snapshot => Assert.Equal(Math.Cos(snapshot.Time), snapshot.MeanPosition[0], 1e-9));
    }

    [Theory]
    [InlineData(TstgEngine.Kernel, 1)]
    [InlineData(TstgEngine.Adaptive, 1)]
    [InlineData(TstgEngine.Adaptive, 2)]
    public void ObservablesAgreeWithSplitStep(TstgEngine engine, int d)
    {
        var random = new Random(d);
        var problem = new Problem(
            Runs.Potential(d == 1 ? "3 - cos(x)" : "3 - cos(x) + y^2/2 + 0.1*y*sin(x)", d), random.NextPacket(d, 0.05))
        {
            Masses = [.. Enumerable.Range(1, d).Select(j => 1.3 * j)],
            Overlaps = [random.NextPacket(d, 0.05)],
            Regions = [[.. Enumerable.Repeat(new Interval(0.02, double.PositiveInfinity), d)]],
        };

        Snapshot own = problem.Last(new(0.5, 0.5), new TstgMethod { Engine = engine, Tolerance = 1e-5 }),
            exact = problem.Exact(0.5, 1e-8);

        Runs.AssertSameObservables(exact, own, 1e-5);
        var (position, momentum) = (new Axis(-2, 2, 81), new Axis(-2, 2, 61));
        Assert.Equal(exact.Marginal(d - 1, position), own.Marginal(d - 1, position), (a, b) => Math.Abs(a - b) < 1e-4);
        Assert.Equal(1, own.Husimi(d - 1, position, momentum).Sum() * position.Spacing * momentum.Spacing, 0.02);
    }

    [Theory]
    [InlineData(TstgEngine.Kernel)]
    [InlineData(TstgEngine.Adaptive)]
    public void EveryVectorWidthGivesTheScalarResult(TstgEngine engine)
    {
        Problem problem = Runs.Line("1 - cos(x)", 1, epsilon: 0.1);
        var method = new TstgMethod { Engine = engine, Slice = 0.1, Substep = 0.05, Tolerance = 1e-5 };
        Snapshot With(int lanes) =>
            Lanes.With(lanes, () => new Simulation(problem, new(0.4, 0.4), method, new() { Threads = 1 }).Run().Last());
        Snapshot scalar = With(1);

        Assert.All((int[])[2, 4, 8], lanes =>
            Assert.InRange(With(lanes).DistanceTo(scalar, 0.1), 0, engine == TstgEngine.Kernel ? 1e-8 : 3e-6));
    }

    private static void AssertEqual(Problem problem, OutputTimes times, TstgMethod method, TstgEngine engine, double tolerance)
    {
        Snapshot[] Run(TstgEngine which) => [.. new Simulation(problem, times, method with { Engine = which }).Run()];
        Snapshot[] literal = Run(TstgEngine.Literal), other = Run(engine);
        Axis[] grid = OnGrid.Cube(problem.Potential.Dimension, 9, problem.Potential.Dimension == 1 ? 300 : 30);

        Assert.Equal(times.Count, other.Length);
        Assert.All(literal.Zip(other), pair =>
            Assert.InRange(grid.Distance(pair.First.Sample(grid), pair.Second.Sample(grid)), 0, tolerance));
        Runs.AssertSameObservables(literal[^1], other[^1], 30 * tolerance);
    }
}
