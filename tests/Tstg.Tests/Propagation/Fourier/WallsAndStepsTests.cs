using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;
using static Tstg.Tests.Runs;

namespace Tstg.Tests.Propagation.Fourier;

public class WallsAndStepsTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void ASineGridGivesTheImagesOfAPacketAndTheirObservables()
    {
        var target = new GaussianPacket([0.3, -4], [1, 0], 2);
        var problem = new Problem(Potential("0", 2), new GaussianPacket([4, -5], [3, 4], 4))
        {
            Walls = [new(0, 8), new(-Infinity, 0)],
            Regions = [[new(2, Infinity), new(-3, 5)]],
            Overlaps = [target],
        };
        Snapshot end = problem.Last(new(1.5, 0.5), new SplitOperatorMethod { Tolerance = 1e-8 });

        Complex X(double x) => Exact.InBox(8, 4, 3, 0.5, 1.5, x);
        Complex Y(double y) => Exact.Free(-5, 4, 0.5, 1.5, y) - Exact.Free(-5, 4, 0.5, 1.5, -y);
        Axis[] grid = [new(0, 8, 60), new(-20, 0, 120)];
        Assert.InRange(grid.Distance(end.Sample(grid), grid.Points().Select(r => X(r[0]) * Y(r[1]))), 0, end.Error.Total + 1e-12);
        Assert.Equal(4.5 + 8 + 2, end.Energy, 1e-8);
        Assert.Equal(Integral(y => y * Square(Y(y)), -25, 0).Real, end.MeanPosition[1], 1e-7);
        Assert.Equal(Integral(x => Complex.Conjugate(X(x)) * (X(x + 1e-5) - X(x - 1e-5)) / 2e-5, 0, 8).Imaginary,
            end.MeanMomentum[0], 1e-6);
        Assert.Equal((Integral(x => Square(X(x)), 2, 8) * Integral(y => Square(Y(y)), -3, 0)).Real, end.Probabilities[0], 2e-8);
        Assert.Equal(Square(X(3)).Real, end.Marginal(0, new(3, 3, 1))[0], 1e-8);
        OnGrid.AssertNear(
            Integral(x => Complex.Conjugate(Exact.Free(0.3, 1, Math.Sqrt(0.5), 0, x)) * X(x), 0, 8)
                * Integral(y => Exact.Free(-4, 0, Math.Sqrt(0.5), 0, y) * Y(y), -12, 0),
            end.Overlaps[0],
            1e-8);

        Snapshot later = (problem with { Initial = end.ToWaveFunction() }).Last(new(0.2, 1), new SplitOperatorMethod());
        Assert.Equal(Square(Exact.InBox(8, 4, 3, 0.5, 1.7, 3)).Real, later.Marginal(0, new(3, 3, 1))[0], 1e-6);

        static Complex Square(Complex z) => z * Complex.Conjugate(z);
        static Complex Integral(Func<double, Complex> f, double from, double to) =>
            MathNet.Numerics.ContourIntegrate.GaussLegendre(f, from, to, 256);
    }

    [Theory]
    [InlineData(30, 1, 1e-2)]
    [InlineData(-40, 0.37, 3e-2)]
    [InlineData(2000, 0.01, 0.1)]
    public void AStepOnAGridGetsAnHonestEstimate(double height, double length, double tolerance)
    {
        Snapshot end = Line(FormattableString.Invariant($"{height}*step(x)*step({length} - x)"), -6, 8)
            .Last(new(1.2, 0.3), new SplitOperatorMethod { Tolerance = tolerance });
        Axis[] grid = [new(-20, 20, 601)];
        Assert.Equal(1.2, end.Time);
        Assert.InRange(
            grid.Distance(end.Sample(grid), grid.Points().Select(x => Exact.AtBarrier(height, length, -6, 8, 1, 1.2, x[0]))),
            0,
            Math.Min(end.Error.Total, tolerance));
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    public void AGridThatFollowsHasASizeFreeOfEpsilon(double epsilon)
    {
        var problem = new Problem(Potential("(x^2 + y^2)/2", 2), new GaussianPacket([1, 0], [0, 0.5], 1, epsilon));
        var run = new Simulation(problem, new(Math.Tau, 1), new SplitOperatorMethod { Tolerance = 1e-5 });
        Snapshot[] states = [.. run.Run()];
        Assert.Equal(RunStatus.Done, run.Status);
        Assert.InRange(run.Plan.Sizes["grid_points"], 1, 64 * 64);
        Assert.All(states, state => Assert.Equal(Math.Cos(state.Time), state.MeanPosition[0], 1e-5 * Math.Sqrt(epsilon)));
        OnGrid.AssertNear(1, states[^1].Autocorrelation, states[^1].Error.Total);
    }

    [Fact]
    public void MethodsWithGaussiansRefuseWalls() => Assert.All((Method[])[new TstgMethod(), new TensorTrainMethod()], method =>
        Assert.Contains("cannot vanish at a wall", Assert.Throws<RefusedException>(() =>
            new Simulation(Line("0", 5) with { Walls = [new(0, 10)] }, new(1, 1), method)).Message));
}
