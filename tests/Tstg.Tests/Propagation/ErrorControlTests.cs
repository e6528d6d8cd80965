using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

public class ErrorControlTests
{
    [Theory]
    [InlineData(1e-2, 0.5)]
    [InlineData(1e-2, 0.1)]
    [InlineData(1e-3, 0.25)]
    [InlineData(1e-3, 0.1)]
    public void TheSummedDefectIsWithinTwiceTheErrorOfAnUncorrectedRun(double epsilon, double slice)
    {
        Problem problem = Runs.Line("1 - cos(x)", 1, epsilon: epsilon);
        double box = 1 + (12 * Math.Sqrt(epsilon));
        int points = (int)Math.Round(2 * box / Math.Sqrt(2 * Math.PI * epsilon / 14));
        var method = new TstgMethod { Slice = slice, Correction = false, Lattice = Runs.Square(1, 1, box, box, points, points) };
        Snapshot exact = problem.Exact(4);

        Assert.All((TstgEngine[])[TstgEngine.Adaptive, TstgEngine.Kernel], engine =>
        {
            Snapshot end = problem.Last(new(4, 4), method with { Engine = engine });
            Assert.InRange(end.Error.Total / end.DistanceTo(exact, epsilon), 1, 2);
        });
    }

    /// <summary>Each pin is made the worst, and its own part must cover the error and be most of the estimate.</summary>
    [Theory]
    [InlineData(TstgEngine.Literal)]
    [InlineData(TstgEngine.Kernel)]
    [InlineData(TstgEngine.Adaptive)]
    public void EachPartCoversItsOwnError(TstgEngine engine)
    {
        Problem problem = Runs.Line("x^2/2", 2);
        var good = new TstgMethod
        {
            Engine = engine,
            Slice = 0.25,
            Substep = 0.05,
            Correction = false,
            Lattice = Runs.Square(1, 1, 10, 10, 30, 30),
        };
        Snapshot exact = problem.Exact(2);

        Check(good with { Order = 2 }, error => error.Integrator, null);
        Check(good with { Lattice = Runs.Square(1, 1, 10, 10, 16, 16) }, error => error.Reexpansion,
            "too coarse.*position_points = \\[\\d+\\]");
        Check(good with { Lattice = Runs.Square(1, 1, 10, 5, 30, 16) }, error => error.Lost, "too small.*momentum_range");

        void Check(TstgMethod method, Func<ErrorEstimate, double> part, string? warning)
        {
            var simulation = new Simulation(problem, new(2, 1), method);
            Snapshot end = simulation.Run().Last();
            Assert.InRange(part(end.Error) / end.DistanceTo(exact), 1, 30);
            Assert.InRange(part(end.Error) / (end.Error.Total - end.Error.Initial), 0.8, 1);
            Assert.Equal(RunStatus.Done, simulation.Status);
            Assert.Matches(warning ?? "^$", string.Concat(simulation.Warnings));
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(TstgEngine.Adaptive)]
    public void ChoicesDoNotDependOnUnitsOrMasses(TstgEngine? engine)
    {
        // The same pendulum with lengths, times and energies in other units.
        (Plan Plan, Snapshot End) Run(double length, double time, double energy)
        {
            var potential = Formula.Parse(
                "e*(1 - cos(x/l))", ["x"], new Dictionary<string, double> { ["e"] = energy, ["l"] = length });
            double mass = energy * time * time / (length * length);
            var packet = new GaussianPacket([length], [0.3 * mass * length / time], mass / time, 0.05 * energy * time);
            var simulation = new Simulation(
                new(potential, packet) { Masses = [mass] }, new(3 * time, time), new TstgMethod { Engine = engine });
            Snapshot end = simulation.Run().Last();
            return (simulation.Plan, end);
        }

        var (plain, scaled) = (Run(1, 1, 1), Run(0.013, 4100, 0.37));

        Assert.Equal(plain.Plan.Sizes["slices"], scaled.Plan.Sizes["slices"]);
        Assert.Equal(plain.Plan.Sizes["gaussians"], scaled.Plan.Sizes["gaussians"], 0.02 * plain.Plan.Sizes["gaussians"]);
        Assert.Equal(plain.End.Error.Total, scaled.End.Error.Total, 0.02 * plain.End.Error.Total);
        OnGrid.AssertNear(plain.End.Autocorrelation, scaled.End.Autocorrelation, 1e-8);
    }

    [Theory]
    [InlineData("0.5/cosh(3*x)^2", -4, 1, 0.02, 9)]
    [InlineData("(1 - exp(-x))^2", -0.6, 0.3, 0.05, 8)]
    [InlineData("1 - cos(x)", 2.2, 0, 0.005, 25)]
    [InlineData("-x^2/2 + x^4/50", 0, 0, 0.02, 4)]
    [InlineData("0*x", 0, 1, 0.01, 30)]
    [InlineData("-0.3*x", 0, 0, 0.01, 5)]
    public void PacketsThatSplitDissociateOrWindUpAreFollowed(string potential, double q, double p, double epsilon, double end)
    {
        Problem problem = Runs.Line(potential, q, p, epsilon);
        Snapshot exact = problem.Exact(end, 1e-7);

        Assert.All((TstgEngine[])[TstgEngine.Adaptive, TstgEngine.Kernel], engine =>
        {
            Snapshot own = problem.Last(new(end, end), new TstgMethod { Engine = engine, Tolerance = 1e-4 });
            Assert.InRange(own.Error.Total, own.DistanceTo(exact, epsilon) - 1e-7, 1e-4);
        });
    }

    /// <summary>
    /// After a long free flight the slices are long, and could carry the packet past the bump between two looks at it.
    /// </summary>
    [Fact]
    public void AFastPacketDoesNotJumpOverABump()
    {
        Problem problem = Runs.Line("0.002*exp(-(x/0.1)^2)", -2.9, 2, 0.001);

        Snapshot own = problem.Last(new(2.3, 2.3), new TstgMethod { Engine = TstgEngine.Adaptive, Tolerance = 1e-4 });

        Assert.InRange(own.Error.Total, own.DistanceTo(problem.Exact(2.3, 1e-7), 0.001), 1e-4);
    }

    [Fact]
    public void ThreeCoupledCoordinatesAreTheProductOfTheirModes()
    {
        const double Epsilon = 1e-4, Cos = 0.8, Sin = 0.6;
        string[] modes = ["1 - cos(x)", "1.5*(1 - cos(x))", "0.7*(1 - cos(x))"];
        var potential = Runs.Potential("1 - cos(0.8*x + 0.6*z) + 1.5*(1 - cos(y)) + 0.7*(1 - cos(0.8*z - 0.6*x))", 3);
        var problem = new Problem(potential, new GaussianPacket([0.3 * Cos, 0.2, 0.3 * Sin], [0, 0, 0], 1, Epsilon));
        Snapshot[] parts = [.. modes.Zip((double[])[0.3, 0.2, 0], (mode, q) => Runs.Line(mode, q, 0, Epsilon).Exact(0.3, 1e-7))];

        Snapshot own = problem.Last(new(0.3, 0.3), new TstgMethod { Tolerance = 0.03 });

        Axis[] grid = [.. own.MeanPosition.Select(q => new Axis(q - 0.03, q + 0.03, 9))];
        IEnumerable<Complex> exact = grid.Points().Select(x =>
            parts[0].Value((Cos * x[0]) + (Sin * x[2])) * parts[1].Value(x[1]) * parts[2].Value((Cos * x[2]) - (Sin * x[0])));
        Assert.InRange(own.Error.Total, grid.Distance(exact, own.Sample(grid)), 0.03);
    }

    [Fact]
    public void ASampledStateAndADelegateServeAsWell()
    {
        Axis[] grid = OnGrid.Cube(1, 12, 200);
        Complex[] values =
            [.. grid.Points().Select(x => (Complex)(Math.Sqrt(2) * x[0] * Math.Exp(-x[0] * x[0] / 2) / Math.Pow(Math.PI, 0.25)))];
        var problem = new Problem(Potential.FromFunction(1, x => x[0] * x[0] / 2), new SampledWaveFunction(grid, values, 1));

        Assert.All((TstgEngine[])[TstgEngine.Adaptive, TstgEngine.Kernel], engine => OnGrid.AssertNear(
            Complex.FromPolarCoordinates(1, -1.5 * 2),
            problem.Last(new(2, 1), new TstgMethod { Engine = engine }).Autocorrelation, 1e-6));
    }
}
