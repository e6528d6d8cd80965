using System.Numerics;
using MathNet.Numerics.Distributions;
using Tstg.Elements;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;
using Tstg.States;

namespace Tstg.Tests.States;

public class MomentumDensityTests
{
    /// <summary>A squeezed state breathes: its momenta stay normal, with moments that follow the classical motion.</summary>
    [Theory]
    [InlineData("kernel", 1, 0.1)]
    [InlineData("elements", 1, 0.1)]
    [InlineData("adaptive", 2, 1e-4)]
    [InlineData("split-operator", 3, 0.1)]
    [InlineData("train", 4, 0.1)]
    public void EveryMethodGivesThatOfASqueezedState(string name, int d, double epsilon)
    {
        const double Tolerance = 1e-6, ImC = 1.5, End = 0.5;
        string[] names = ((string[])["x", "y", "z", "w"])[..d];
        double[] q = ((double[])[1, -0.5, 0, 0.3])[..d], p = ((double[])[0.4, 1, -0.2, 0])[..d];
        double[] masses = ((double[])[2, 1, 3, 1.5])[..d];
        Problem problem =
            new(Formula.Parse($"({string.Join("^2 + ", names)}^2)/2", names), new GaussianPacket(q, p, ImC, epsilon))
            {
                Masses = masses,
            };
        Snapshot last = problem.Last(new(End, End), name switch
        {
            "kernel" => new TstgMethod { Tolerance = Tolerance, Engine = TstgEngine.Kernel },
            "adaptive" => new TstgMethod { Tolerance = Tolerance, Engine = TstgEngine.Adaptive },
            "elements" => new ElementsMethod { Tolerance = Tolerance },
            "train" => new TensorTrainMethod { Tolerance = Tolerance },
            _ => new SplitOperatorMethod { Tolerance = Tolerance },
        });
        for (int j = 0; j < d; j++)
        {
            var (sin, cos) = Math.SinCos(End / Math.Sqrt(masses[j]));
            double variance = epsilon / 2 * ((ImC * cos * cos) + (masses[j] / ImC * sin * sin));
            Normal normal = new((p[j] * cos) - (Math.Sqrt(masses[j]) * q[j] * sin), Math.Sqrt(variance));
            Axis line = new(normal.Mean - (30 * normal.StdDev), normal.Mean + (20 * normal.StdDev), 77);
            AssertDensity(normal.Density, line, last.MomentumMarginal(j, line), 2 * Tolerance / normal.StdDev);
        }

        Assert.Equal(name == "train" ? [1, 1, 1] : [], last.Ranks);
    }

    /// <summary>The fringes of two packets that lie apart are what the Husimi density blurs away.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void PatchesOnDifferentGridsInterfere(int d)
    {
        double[][] q = [[3, 0.2, -1], [-3, -0.4, 0], [1, 30, 0]], p = [[10, 1, 0.5], [10.5, 0.3, -0.5], [9, 0, 0]];
        double[] widths = [1, 2, 0.7];
        GaussianPacket Packet(int a, int[] axes) =>
            new([.. axes.Select(j => q[a][j])], [.. axes.Select(j => p[a][j])], widths[a]);
        Complex Transform(int a, int j, double k) => Math.Pow(Math.PI * widths[a], -0.25)
            * Complex.Exp(new(-Math.Pow(k - p[a][j], 2) / (2 * widths[a]), -k * q[a][j]));

        int[] all = [.. Enumerable.Range(0, d)], terms = [0, 1, 2];
        Patch[] patches = [.. terms.Select(a => Packet(a, all).Patches(1e-12)[0])];
        foreach (int j in all)
        {
            Complex[][] rest = [.. terms.Select(a => terms.Select(b => all.Where(i => i != j)
                .Aggregate(Complex.One, (product, i) => product * Packet(a, [i]).Overlap(Packet(b, [i])))).ToArray())];
            Axis line = new(-12, 22, 101);
            AssertDensity(
                k => terms.Sum(a =>
                    terms.Sum(b => (Complex.Conjugate(Transform(a, j, k)) * Transform(b, j, k) * rest[a][b]).Real)),
                line, MomentumSpace.Density(patches, j, line), 1e-10);
        }
    }

    [Fact]
    public void TheGroundStateOfABoxHasItsTailsFarBeyondTheGridsBand()
    {
        Band[] axes = [new(-0.875, 0.25, 8, 0), new(-8, 0.4, 41, 5)];
        var values = PatchSampling.Tabulate(axes, x =>
            double.SinPi(x[0]) * Math.Pow(Math.PI, -0.25) * Math.Exp(-x[1] * x[1] / 2));
        MirroredState state = new(new(axes, Tstg.Numerics.Block.Column(values)), new([new(0, 1), Interval.Everything]), 0);
        Axis line = new(-90, 110, 201);
        AssertDensity(
            k => 4 * Math.PI * Math.Pow(Math.Cos(k / 2) / ((Math.PI * Math.PI) - (k * k)), 2),
            line, state.MomentumMarginal(0, line, 0), 1e-13);
        AssertDensity(new Normal(5, Math.Sqrt(0.5)).Density, line, state.MomentumMarginal(1, line, 0), 1e-12);
    }

    [Fact]
    public void ElementsHoldTheTransformOfAParabolaBetweenWalls()
    {
        // √30 x(1 − x) in normalised Legendre polynomials.
        Piecewise parabola = new([0, 1]);
        Tstg.Numerics.Block coefficients = parabola.Coefficients;
        (coefficients[0, 0], coefficients[2, 0]) = (Math.Sqrt(5.0 / 6), -Math.Sqrt(1.0 / 6));
        ElementState state = new(parabola.On([0, 0.125, 0.25, 0.5, 1]), 0);
        Axis line = new(-301, 299, 151);
        AssertDensity(
            k => 30 / Math.Tau * Math.Pow(((4 * Math.Sin(k / 2)) - (2 * k * Math.Cos(k / 2))) / (k * k * k), 2),
            line, state.MomentumMarginal(0, line, 0), 1e-13);
        Assert.Equal(30 / Math.Tau / 36, state.MomentumMarginal(0, new(0, 0, 1), 0)[0], 1e-13);
        Assert.Equal([0, 0], state.MomentumMarginal(0, new(1e12, 1e13, 2), 0));
    }

    /// <summary>Two packets that differ in the first three coordinates only, and there are orthogonal.</summary>
    [Fact]
    public void AnEntangledTrainHasTheRanksAndTheMixtureOfItsTerms()
    {
        Superposition cat = new(
            [(0.6, new GaussianPacket([0, 0, 0, 0], [5, 5, 5, 0])), (0.8, new GaussianPacket([0, 0, 0, 0], [-5, -5, -5, 0]))]);
        Problem problem = new(Formula.Parse("(x^2 + y^2 + z^2 + w^2)/2", ["x", "y", "z", "w"]), cat);
        Snapshot first = new Simulation(problem, new(0.01, 0.01), new TensorTrainMethod { Tolerance = 1e-5 }).Run().First();
        Assert.Equal([2, 2, 1], first.Ranks);
        Axis line = new(-9, 9, 37);
        AssertDensity(
            k => (0.36 * Normal.PDF(5, Math.Sqrt(0.5), k)) + (0.64 * Normal.PDF(-5, Math.Sqrt(0.5), k)),
            line, first.MomentumMarginal(1, line), 1e-5);
    }

    private static void AssertDensity(Func<double, double> exact, Axis line, double[] actual, double tolerance) =>
        Assert.Equal(line.Nodes().Select(exact), actual, (a, b) => Math.Abs(a - b) <= tolerance);
}
