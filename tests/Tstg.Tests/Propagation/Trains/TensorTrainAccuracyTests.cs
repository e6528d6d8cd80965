using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation;
using Tstg.States;
using Xunit.Abstractions;

namespace Tstg.Tests.Propagation.Trains;

public class TensorTrainAccuracyTests(ITestOutputHelper output)
{
    private static readonly Dictionary<string, (Problem Problem, double End, double Tolerance)> Cases = new()
    {
        ["one coordinate"] = (new(Parse("x1^4/20 - x1^2/2", 1), new GaussianPacket([-2], [0.5])), 3, 1e-6),
        ["Henon-Heiles"] =
            (new(Parse("(x1^2 + x2^2)/2 + 0.11*(x1^2*x2 - x2^3/3) + 0.002*(x1^2 + x2^2)^2", 2),
                new GaussianPacket([1, 1], [0, 1])), 2, 1e-5),
        ["masses, chirp and a correlated width"] = (
            new(Parse("1 - cos(x1 + 0.4*x2) + x2^2", 2), new GaussianPacket(
                [0.5, 0], [0, 0.3], new Complex[,] { { new(0.3, 1), new(0.1, 0.4) }, { new(0.1, 0.4), new(0, 2) } }, 0.05))
            {
                Masses = [1, 2.5],
            },
            1, 1e-3),
        ["a superposition in a delegate"] = (
            new(
                Potential.FromFunction(2, x =>
                    (((x[0] * x[0]) + (x[1] * x[1])) / 2) + Math.Exp(-((x[0] * x[0]) + (x[1] * x[1])) / 2)),
                new Superposition([(1, new([2, 0], [0, 1])), (Complex.ImaginaryOne, new([-1, 1], [0, 0]))]).Normalised()),
            1, 1e-3),
        ["a Morse bond"] =
            (new(Parse("3*(1 - exp(-0.3*(x2 - x1)))^2 + (x1^2 + x2^2)/2", 2), new GaussianPacket([0, 0.5], [0, 0], 1.2)), 0.6,
                1e-3),
        ["long range"] =
            (new(Parse("sum(i = 1..3, x[i]^2/2) + 0.2*x1*x3 + 0.3*exp(-(x1 + x2 + x3)^2/8)", 3),
                new GaussianPacket([1, 0, 0], [0, 0, 0])), 1, 1e-3),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    internal static Formula Parse(string text, int d) => Formula.Parse(text, [.. Enumerable.Range(1, d).Select(j => $"x{j}")]);

    [Theory]
    [MemberData(nameof(Names))]
    public void TheWaveFunctionIsWithinItsEstimateOfSplitStep(string name)
    {
        var (problem, end, tolerance) = Cases[name];
        int d = problem.Potential.Dimension;
        problem =
            problem with { Regions = [[new(0.1, double.PositiveInfinity), .. Enumerable.Repeat(new Interval(-1, 100), d - 1)]] };
        var times = new OutputTimes(end, 0.6 * end);
        var run = new Simulation(problem, times, new TensorTrainMethod { Tolerance = tolerance });
        Snapshot[] train = [.. run.Run()],
            grid = [.. new Simulation(problem, times, new SplitOperatorMethod { Tolerance = tolerance / 100 }).Run()];
        Assert.True(run.Status == RunStatus.Done, string.Join(' ', run.Warnings));
        foreach (var (ours, exact) in train.Zip(grid))
        {
            double error = Distance(ours, exact), bound = ours.Error.Total + exact.Error.Total;
            output.WriteLine($"RESULT {name}: t = {ours.Time}, error {error:G2}, estimate {ours.Error.Total:G2}");
            Assert.InRange(error, 0, bound);
            Assert.Equal(0, (ours.Autocorrelation - exact.Autocorrelation).Magnitude, 2 * bound);
            Assert.Equal(exact.Probabilities[0], ours.Probabilities[0], 2 * bound);
            Assert.Equal(exact.Energy, ours.Energy, 10 * bound);
            Assert.Equal(exact.MeanPosition[^1], ours.MeanPosition[^1], 10 * bound);
            Assert.Equal(exact.MeanMomentum[0], ours.MeanMomentum[0], 10 * bound);
            Axis axis = new(-2, 2, 9);
            Assert.All(exact.Marginal(d - 1, axis).Zip(ours.Marginal(d - 1, axis)), pair =>
                Assert.Equal(pair.First, pair.Second, 10 * bound));
            Assert.All(exact.Husimi(0, axis, axis).Zip(ours.Husimi(0, axis, axis)), pair =>
                Assert.Equal(pair.First, pair.Second, 0.01));
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void TheSplittingHasItsOrder(int order)
    {
        var problem = new Problem(Parse("(x1^2 + x2^2)/2 + 0.6*x1*x2", 2), new GaussianPacket([3, 0], [0, 0]));
        Snapshot exact = new Simulation(problem, new(0.5, 0.5), new SplitOperatorMethod { Tolerance = 1e-13 }).Run().Last();
        Assert.Equal(order, Math.Log2(Error(0.25) / Error(0.125)), 0.2);

        double Error(double step) =>
            Distance(
                new Simulation(problem, new(0.5, 0.5), new TensorTrainMethod { Order = order, Step = step, Tolerance = 1e-9 })
                    .Run().Last(), exact);
    }

    /// <summary>The mean of a Gaussian spike in the ground state is a product of one-dimensional integrals.</summary>
    [Fact]
    public void ASpikeInThreeCoordinatesAtOnceIsFound()
    {
        const double Width = 0.12, Time = 0.004;
        var problem = new Problem(
            Parse("(x1^2 + x2^2 + x3^2)/2 + 40*exp(-((x1 - 0.6)^2 + (x2 + 0.45)^2 + (x3 - 0.3)^2)/0.12^2)", 3),
            new GaussianPacket([0, 0, 0], [0, 0, 0]));
        double spread = 1 + (Width * Width);
        double mean = 40 * Math.Pow(Width / Math.Sqrt(spread), 3) * Math.Exp(-(0.36 + 0.2025 + 0.09) / spread);
        Snapshot[] run = [.. new Simulation(problem, new(Time, Time), new TensorTrainMethod { Tolerance = 3e-3 }).Run()];
        Assert.Equal(1.5 + mean, run[0].Energy, 0.02 * mean);
        Assert.Equal(1.5 + mean, run[1].Energy, 0.2 * mean);
    }

    [Fact]
    public void AHarmonicChainOfTwentyFollowsItsExactGaussian()
    {
        // The normal modes are sines. In each, Q = cos ωt + (i/ω) sin ωt, and ψ has the factor Q^(−1/2) and the width Q′/Q.
        const int D = 20;
        const double Spring = 0.1, End = 1;
        double[] start = [.. Enumerable.Range(0, D).Select(j => j == 0 ? 1 : 0.1)], q = new double[D], p = new double[D];
        var width = new Complex[D, D];
        double phase = 0;
        for (int k = 1; k <= D; k++)
        {
            double[] mode =
                [.. Enumerable.Range(1, D).Select(j => Math.Sqrt(2.0 / (D + 1)) * double.SinPi((double)j * k / (D + 1)))];
            double omega = Math.Sqrt(1 + (2 * Spring * double.CosPi((double)k / (D + 1)))),
                amplitude = mode.Zip(start, (a, b) => a * b).Sum();
            var (sin, cos) = Math.SinCos(omega * End);
            Complex spread = new(cos, sin / omega), slope = new(-omega * sin, cos);
            phase -= (spread.Phase + (amplitude * amplitude * omega * sin * cos)) / 2;
            for (int i = 0; i < D; i++)
            {
                (q[i], p[i]) = (q[i] + (mode[i] * amplitude * cos), p[i] - (mode[i] * amplitude * omega * sin));
                for (int j = 0; j < D; j++)
                {
                    width[i, j] += mode[i] * mode[j] * slope / spread;
                }
            }
        }

        GaussianPacket exact = new(q, p, SmallMatrix.Create(D, (i, j) => (width[i, j] + width[j, i]) / 2), 1),
            initial = new(start, new double[D]);
        var problem = new Problem(
            Parse($"sum(i = 1..{D}, x[i]^2/2) + 0.1*sum(i = 2..{D}, x[i]*x[i-1])", D), initial)
        {
            Overlaps = [exact],
        };
        Snapshot last = new Simulation(problem, new(End, End), new TensorTrainMethod()).Run().Last();
        double error = Math.Sqrt(
            Math.Abs(1 + (last.Norm * last.Norm) - (2 * (last.Overlaps[0] * Complex.FromPolarCoordinates(1, -phase)).Real)));
        output.WriteLine($"RESULT chain: error {error:G2}, estimate {last.Error.Total:G2}");
        Assert.InRange(last.Error.Total, error, 1e-3);
        Assert.Equal(0, (last.Autocorrelation - (initial.Overlap(exact) * Complex.FromPolarCoordinates(1, phase))).Magnitude,
            last.Error.Total);
    }

    [Fact]
    public void ACorrelatedPacketBecomesATrainWithinItsEstimate()
    {
        var packet = new GaussianPacket(
            [1, -2, 0], [3, 0, -1], SmallMatrix.Create(3, (i, j) => i == j ? new Complex(0.2, 1 + i) : new(0.3, -0.4)), 1);
        WaveTrain wave = WaveTrain.Of(packet, 1e-6, 100);
        Patch exact = packet.ToPatch(Math.Sqrt(Patch.CellOf(wave.Axes)), WaveFunction.FullLevel);
        Assert.InRange(wave.Error, Blas.Distance(exact.Values, wave.Train.ToDense()), 2e-6);
    }

    private static double Distance(Snapshot a, Snapshot exact)
    {
        PhaseBox box = exact.Extent(1e-9);
        Axis[] grid = [.. box.Position.Select(range => new Axis(range.Min, range.Max, box.Position.Count < 3 ? 200 : 48))];
        return Blas.Distance(Block.Column(a.Sample(grid)), Block.Column(exact.Sample(grid))) * Math.Sqrt(
            grid.Aggregate(1.0, (cell, axis) => cell * axis.Spacing));
    }
}
