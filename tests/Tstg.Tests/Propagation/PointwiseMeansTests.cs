using System.Globalization;
using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using static System.FormattableString;

namespace Tstg.Tests.Propagation;

/// <summary>Means of formulas, the couplings' energy and the adiabatic populations, against closed forms.</summary>
public class PointwiseMeansTests
{
    private static readonly double RootPi = Math.Sqrt(Math.PI);

    private static readonly Dictionary<string, Method> Methods = new()
    {
        ["kernel"] = new TstgMethod { Engine = TstgEngine.Kernel },
        ["adaptive"] = new TstgMethod { Engine = TstgEngine.Adaptive },
        ["unsliced"] = new TstgMethod(),
        ["split-operator"] = new SplitOperatorMethod(),
        ["elements"] = new ElementsMethod(),
        ["train"] = new TensorTrainMethod(),
    };

    public static TheoryData<string> Names => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryMethodFollowsASqueezedOscillator(string method)
    {
        const double Tolerance = 1e-7, Epsilon = 0.3, Mass = 2, Width = 3;
        string[] formulas =
            ["1000 + x", "cos(3*x - t)", "step(x - 0.3*t)", "abs(x - 0.4)", "exp(-((x - 0.61)/1e-4)^2)", "exp(2*x)"];
        Problem problem = Runs.Line("x^2", 1, 0, Epsilon, Width) with
        {
            Masses = [Mass],
            Observables = [.. formulas.Select(text => Runs.Potential(text))],
        };
        var run = new Simulation(problem, new(1.5, 0.5), Methods[method] with { Tolerance = Tolerance });
        foreach (Snapshot s in run.Run())
        {
            var (sin, cos) = Math.SinCos(s.Time);
            double q = cos, variance = Epsilon / 2 * ((cos * cos / Width) + (sin * sin * Width / (Mass * Mass)));
            double squaredMomentum = Epsilon / 2 * ((cos * cos * Width) + (sin * sin * Mass * Mass / Width));
            double root = Math.Sqrt(2 * variance), z = (q - 0.4) / root, wide = double.Hypot(root, 1e-4);
            Near(1000 + q, s.Means[0], Tolerance);
            Near(Math.Cos((3 * q) - s.Time) * Math.Exp(-4.5 * variance), s.Means[1], 2 * Tolerance);
            Near(SpecialFunctions.Erfc(((0.3 * s.Time) - q) / root) / 2, s.Means[2], Tolerance);
            Near(root * ((z * SpecialFunctions.Erf(z)) + (Math.Exp(-z * z) / RootPi)), s.Means[3], Tolerance);
            Near(1e-4 / wide * Math.Exp(-Math.Pow((q - 0.61) / wide, 2)), s.Means[4], 0.03 * Tolerance);
            Near(Math.Exp(2 * (q + variance)), s.Means[5], 10 * Tolerance);
            Near(Math.Sqrt(variance), s.Widths[0], 2 * Tolerance);
            Near((q * q) + variance, s.PotentialEnergy, 3 * Tolerance);
            Near(((Mass * Mass * sin * sin) + squaredMomentum) / (2 * Mass), s.KineticEnergy, 3 * Tolerance);
        }

        Assert.Equal((RunStatus.Done, ""), (run.Status, string.Concat(run.Warnings)));
    }

    [Theory]
    [InlineData("split-operator")]
    [InlineData("elements")]
    public void AStateAtAWallHasItsMeans(string method)
    {
        const double Tolerance = 1e-7, End = 2;
        Problem problem = Runs.Line("0", 7, -3) with
        {
            Walls = [new(0, double.PositiveInfinity)],
            Observables = [Runs.Potential("1/x"), Runs.Potential("step(1 - x)")],
        };
        var run = new Simulation(problem, new(End, End), Methods[method] with { Tolerance = Tolerance });
        Snapshot s = run.Run().Last();

        Near(Mean(x => 1 / x, 30), s.Means[0], 3 * Tolerance);
        Near(Mean(_ => 1, 1), s.Means[1], Tolerance);
        Near(Math.Sqrt(Mean(x => x * x, 30) - Math.Pow(Mean(x => x, 30), 2)), s.Widths[0], 3 * Tolerance);
        Near(4.75, s.KineticEnergy, 10 * Tolerance);
        Near(0, s.PotentialEnergy, Tolerance);
        Assert.Empty(run.Warnings);

        static double Mean(Func<double, double> f, double end) => Integrate.GaussLegendre(
            x => f(x) * (Exact.Free(7, -3, 1, End, x) - Exact.Free(7, -3, 1, End, -x)).MagnitudeSquared(), 0, end, 512);
    }

    [Theory]
    [InlineData("adaptive", 2, 1e-6)]
    [InlineData("split-operator", 2, 1e-7)]
    [InlineData("split-operator", 3, 1e-3)]
    public void FeaturesAcrossTheAxesAreIntegrated(string method, int d, double tolerance)
    {
        // A coherent state keeps the density exp(−|x − q|²), and at t = π/2 it is at q = (0.5, 0, 0).
        string[] formulas = ["x*y + x^2", "step(x + y - 1)", "exp(-((x - y)/1e-3)^2)", "exp(-((x - 0.5)^2 + y^2)/1e-4)"];
        double[] means = [0.75, SpecialFunctions.Erfc(0.5 / Math.Sqrt(2)) / 2,
            1e-3 * Math.Exp(-0.25 / 2.000001) / Math.Sqrt(2.000001), 1 / 10001.0];
        var problem = new Problem(
            Runs.Potential(d == 2 ? "(x^2 + y^2)/2" : "(x^2 + y^2 + z^2)/2", d),
            new GaussianPacket(((double[])[0, 1, 0])[..d], ((double[])[0.5, 0, 0])[..d], 1, 1));
        foreach (var (formula, mean) in formulas.Zip(means).Take(d == 2 ? 4 : 2))
        {
            var run = new Simulation(
                problem with { Observables = [Runs.Potential(formula, d)] }, new(Math.PI / 2, Math.PI / 2),
                Methods[method] with { Tolerance = tolerance });
            Near(mean, run.Run().Last().Means[0], tolerance * Math.Sqrt(mean));
            Assert.Empty(run.Warnings);
        }
    }

    [Fact]
    public void ATrainHasMeansOfSumsOfProductsAndOfOtherTerms()
    {
        const double Tolerance = 1e-5;
        string[] names = ["a", "b", "c", "d", "e"];
        string[] formulas = ["2 + step(a - 0.2) + t*b^2", "a*b*cos(c) + d*e", "cos(a + b - e)"];
        var problem = new Problem(
            Formula.Parse("(a^2 + b^2 + c^2 + d^2 + e^2)/2", names), new GaussianPacket([1, 1, 1, 1, 1], [0, 0, 0, 0, 0], 1, 1))
        {
            Observables = [.. formulas.Select(text => Formula.Parse(text, names))],
        };
        var run = new Simulation(problem, new(1, 1), new TensorTrainMethod { Tolerance = Tolerance });
        Snapshot s = run.Run().Last();

        double q = Math.Cos(1);
        Near(2 + (SpecialFunctions.Erfc(0.2 - q) / 2) + (q * q) + 0.5, s.Means[0], 2 * Tolerance);
        Near(q * q * (1 + (Math.Cos(q) * Math.Exp(-0.25))), s.Means[1], 2 * Tolerance);
        Near(Math.Cos(q) * Math.Exp(-0.75), s.Means[2], 2 * Tolerance);
        Assert.All(s.Widths, width => Near(Math.Sqrt(0.5), width, 2 * Tolerance));
        Near(5 * (0.5 + (q * q)) / 2, s.PotentialEnergy, 5 * Tolerance);
        Near(5 * (1.5 - (q * q)) / 2, s.KineticEnergy, 5 * Tolerance);
        Assert.Empty(run.Warnings);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-2)]
    [InlineData(1e-7)]
    public void AnAvoidedCrossingHasItsPopulations(double coupling)
    {
        // With x = c sinh u the mixing angle has the cosine tanh u and the sine sech u.
        const double Accuracy = 1e-9, Q = 0.4;
        PointwiseMeans means = Measure(
            ["x", "-x"], [(0, 1, Invariant($"{coupling}*t"))],
                [new GaussianPacket([Q], [3], 1, 1), new GaussianPacket([Q], [2], 1, 1)], Accuracy);
        double inversion = Enumerable.Range(-2500, 5001).Select(i => 0.01 * i).Select(u => (coupling * Math.Sinh(u)) - Q)
            .Sum(y => 0.01 * coupling * Math.Exp(-y * y) / RootPi * Math.Cos(y));

        Near(coupling * Math.Exp(-0.25), means.CouplingEnergy, Accuracy * coupling);
        Near((1 + inversion) / 2, means.AdiabaticPopulations[1], Accuracy);
        Assert.Empty(means.Doubts);

        means = Measure(["x", "-x"], [(0, 1, Invariant($"{coupling}"))], [new GaussianPacket([Q], [3], 1, 1)], Accuracy);
        inversion = Enumerable.Range(-2500, 5001).Select(i => coupling * Math.Sinh(0.01 * i))
            .Sum(x => 0.01 * x * Math.Exp(-(x - Q) * (x - Q)) / RootPi);
        Near((1 - inversion) / 2, means.AdiabaticPopulations[0], Accuracy);
        Assert.Empty(means.Doubts);
    }

    [Theory]
    [InlineData(2, 1e-8)]
    [InlineData(3, 1e-4)]
    public void AConicalIntersectionUnderThePacketHasItsPopulations(int d, double accuracy)
    {
        // The mean of cos φ under exp(−|x − q|²) is (√π q/2) exp(−q²/2) (I₀ + I₁)(q²/2).
        const double Q = 0.7, Half = Q * Q / 2;
        PointwiseMeans means = Measure(
            ["x", "-x"], [(0, 1, "y")], [new GaussianPacket(((double[])[Q, 0, 0])[..d], ((double[])[2, 1, 0])[..d], 1, 1)],
                accuracy);
        double cosine = RootPi * Q / 2 * Math.Exp(-Half) * (SpecialFunctions.BesselI0(Half) + SpecialFunctions.BesselI1(Half));

        Near((1 + cosine) / 2, means.AdiabaticPopulations[1], accuracy);
        Assert.Empty(means.Doubts);
    }

    [Theory]
    [InlineData(3, 1)]
    [InlineData(8, 1)]
    [InlineData(32, 1)]
    [InlineData(5, 1e-7)]
    public void TheWeightsAreThoseOnTheEigenvectors(int size, double coupling)
    {
        var random = new Random(size);
        Matrix<double> half =
            Matrix<double>.Build.Dense(size, size, (a, b) => (a == b ? 1 : coupling) * (random.NextDouble() - 0.5));
        Matrix<double> matrix = half + half.Transpose(), vectors = matrix.Evd(Symmetricity.Symmetric).EigenVectors;
        Complex[] psi = [.. Enumerable.Range(0, size).Select(_ => new Complex(random.NextDouble(), random.NextDouble()))];
        var weights = new double[size];
        new EigenWeights(size).Find(matrix.ToRowMajorArray(), [.. psi], weights);

        Assert.All(weights, (weight, k) =>
            Near(psi.Select((value, a) => value * vectors[a, k]).Aggregate(Complex.Add).MagnitudeSquared(), weight, 1e-11));
    }

    [Fact]
    public void ThreeStatesOfASpinHaveBinomialPopulations()
    {
        // For x·Sz + c·Sx with spin one, the state m = 1 has the weight ((1 + cos θ)/2)² on the highest eigenvector.
        const double Accuracy = 1e-8, C = 0.02;
        string coupling = Invariant($"{C}/sqrt(2)");
        PointwiseMeans means =
            Measure(["x", "0", "-x"], [(0, 1, coupling), (2, 1, coupling)], [new GaussianPacket([0.3], [1], 1, 1)], Accuracy);
        double highest = Enumerable.Range(-1000, 2001).Select(i => 0.01 * i).Sum(u =>
            0.01 * C * Math.Cosh(u) * Math.Exp(-Math.Pow((C * Math.Sinh(u)) - 0.3, 2)) / RootPi * Math.Pow(
                (1 + Math.Tanh(u)) / 2, 2));

        Near(highest, means.AdiabaticPopulations[2], Accuracy);
        Near(1, means.AdiabaticPopulations.Sum(), Accuracy);
    }

    [Theory]
    [InlineData("kernel")]
    [InlineData("split-operator")]
    [InlineData("elements")]
    public void NoiseOnASteepWallDoesNotSpoilAMean(string method)
    {
        const string Wall = "exp(6*(x - 2))";
        Problem problem =
            Runs.Line($"x^2/2 + {Wall}", -3, imC: 3) with { Observables = [Runs.Potential(Wall), Runs.Potential("x^2/2")] };
        Snapshot exact = problem.Last(new(3, 3), new ElementsMethod { Tolerance = 1e-9 });

        Near(exact.PotentialEnergy, exact.Means.Sum(), 1e-7);
        Near(exact.Means[0], problem.Last(new(3, 3), Methods[method] with { Tolerance = 1e-3 }).Means[0], 5e-3);
    }

    [Theory]
    [InlineData("1/x^2", "only good to about")]
    [InlineData("cos(1e9*x^2)", "only good to about")]
    [InlineData("sqrt(x)", "not finite")]
    public void AMeanThatCannotBeFoundGetsAWarning(string formula, string text)
    {
        var run = new Simulation(
            Runs.Line("x^2/2", 0.3) with { Observables = [Runs.Potential(formula)] }, new(1, 1),
                new SplitOperatorMethod { Tolerance = 1e-5 });
        _ = run.Run().First();

        Assert.Contains(text, Assert.Single(run.Warnings));
    }

    [Fact]
    public void ABallInSpaceIsAsAccurateAsItsWarningSays()
    {
        var problem = new Problem(Runs.Potential("0", 3), new GaussianPacket([0, 0, 0], [1, 0, 0], 1, 1))
        {
            Observables = [Runs.Potential("step(1 - x^2 - y^2 - z^2)", 3)],
        };
        var run = new Simulation(problem, new(0.1, 0.1), new SplitOperatorMethod { Tolerance = 1e-6 });
        double mean = run.Run().First().Means[0];
        double stated = double.Parse(Assert.Single(run.Warnings).Split("about ")[1].Split(' ')[0], CultureInfo.InvariantCulture);

        Assert.InRange(stated, 1e-6, 3e-3);
        Near(SpecialFunctions.Erf(1) - (2 / Math.E / RootPi), mean, stated);
    }

    [Fact]
    public void PacketsFarApartAreBothCounted()
    {
        const double Epsilon = 1e-4, Tolerance = 1e-6;
        var start = new Superposition([(0.6, new([-1, 0], [0, 1], 1, Epsilon)), (0.8, new([1, 1], [1, 0], 1, Epsilon))]);
        var problem = new Problem(Runs.Potential("0", 2), start) { Observables = [Runs.Potential("step(x + y - 2.1)", 2)] };
        var run = new Simulation(problem, new(0.1, 0.1), Methods["adaptive"] with { Tolerance = Tolerance });

        Near(0.32, run.Run().Last().Means[0], Tolerance);
        Assert.Empty(run.Warnings);
    }

    private static void Near(double expected, double actual, double allowed) => Assert.Equal(expected, actual, allowed);

    /// <summary>At t = 1, for packets with equal shares of the norm on the first surfaces.</summary>
    private static PointwiseMeans Measure(
        string[] surfaces, (int, int, string)[] couplings, GaussianPacket[] packets, double accuracy)
    {
        int d = packets[0].Dimension;
        var problem = new ScaledProblem(new(Runs.Potential("0", d), new StateVector(packets))
        {
            States = [.. surfaces.Select(text => Runs.Potential(text, d))],
            Couplings = [.. couplings.Select(at => new StateCoupling(at.Item1, at.Item2, Runs.Potential(at.Item3, d)))],
        });
        Band[] axes = [.. Enumerable.Repeat(Band.Covering(new(-9, 9), new(-8, 12)), d)];
        var psi = new Patch(axes, surfaces.Length);
        Blas.Add(1 / Math.Sqrt(packets.Length), problem.Project(0, axes).Values, psi.Values);
        IMeasurable[] parts = new GridObserver(problem, axes).Observe(psi.Values, accuracy, 1);
        return new(problem, parts, 1, accuracy);
    }
}
