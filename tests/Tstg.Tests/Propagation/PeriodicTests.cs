using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Tstg.Bench.Periodic;
using Tstg.Bench.Study;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;
using static Tstg.Tests.Runs;

namespace Tstg.Tests.Propagation;

/// <summary>Rotors against sums of the waves exp(imφ), whose matrix is diagonalised if there is a potential.</summary>
public class PeriodicTests
{
    private const int Highest = 30;
    private const double Start = 2.9, Momentum = 1.3, ImC = 2;

    private static readonly Interval Turn = new(-1, Math.Tau - 1);

    // A whole turn, most of which lies beyond the period.
    private static readonly Axis Circle = new(4, 4 + (Math.Tau * 63 / 64), 64);

    public static TheoryData<string> Methods => ["kernel", "adaptive", "split", "elements", "train"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void AFreeRotorKeepsItsPhasesAndRevives(string method)
    {
        Snapshot[] rows = Rotor("0").Finish(new(2 * Math.Tau, Math.PI), Named(method, 1e-7));

        Assert.All(rows, row => row.AssertWithinEstimate(Circle, Circle.Nodes().Select(Exact(0, row.Time))));
        Assert.InRange((rows[^1].Autocorrelation - 1).Magnitude, 0, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void APendulumFollowsMathieusFunctionsWithItsMeansOverThePeriod(string method)
    {
        const double End = 2, Allowed = 1e-5;
        Problem problem = Rotor("3*cos(x)") with { Regions = [[new(4, 100)]], Observables = [Potential("x^3")] };
        Snapshot last = problem.Finish(new(End, 1), Named(method, 1e-6))[^1];
        Func<double, Complex> psi = Exact(3, End);

        last.AssertWithinEstimate(Circle, Circle.Nodes().Select(psi));
        Assert.Equal(Mean(x => x), last.MeanPosition[0], Allowed);
        Assert.Equal(Math.Sqrt(Mean(x => x * x) - Math.Pow(Mean(x => x), 2)), last.Widths[0], Allowed);
        Assert.Equal(Mean(x => x * x * x), last.Means[0], 20 * Allowed);
        Assert.Equal(Mean(_ => 1, from: 4), last.Probabilities[0], Allowed);
        Assert.Equal(Math.Pow(psi(9).Magnitude, 2), last.Marginal(0, new(9, 9, 1))[0], Allowed);

        double Mean(Func<double, double> f, double? from = null) => MathNet.Numerics.Integrate.GaussLegendre(
            x => f(x) * Math.Pow(psi(x).Magnitude, 2), from ?? Turn.Min, Turn.Max, 128);
    }

    [Theory]
    [InlineData("kernel", "elements")]
    [InlineData("elements", "adaptive")]
    [InlineData("adaptive", "train")]
    [InlineData("train", "split")]
    [InlineData("split", "kernel")]
    public void AStateGoesOnInAnotherMethodAndAnotherRange(string first, string second)
    {
        Problem problem = Rotor("3*cos(x)");
        WaveFunction half = problem.Last(new(0.5, 0.5), Named(first, 1e-6)).ToWaveFunction();
        Snapshot last = (problem with { Initial = half, Periods = [new(10, 10 + Math.Tau)] })
            .Finish(new(0.5, 0.5), Named(second, 1e-5))[^1];

        last.AssertWithinEstimate(Circle, Circle.Nodes().Select(Exact(3, 1)));
        Assert.Contains("same period", Refusal(problem with { Initial = half, Periods = null }, Named(second, 1e-5)));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ARestoredRunOnOtherThreadsGivesTheSame(string name)
    {
        var (problem, times, method) = (Rotor("3*cos(x)"), new OutputTimes(1, 0.25), Named(name, 1e-4));
        Simulation whole = new(problem, times, method, new() { Threads = 1 });
        var (rows, saved) = (new List<Snapshot>(), new List<Checkpoint>());
        foreach (Snapshot row in whole.Run())
        {
            rows.Add(row);
            saved.Add(whole.Save());
        }

        Simulation resumed = new(problem, times, method, new() { Threads = 3 });
        resumed.Restore(saved[2]);

        // Elements are stored in another basis than they move in.
        AssertSameObservables(rows[^1], resumed.Run().Last(), name == "elements" ? 1e-13 : 0);
        Assert.Contains("another period", Assert.Throws<RefusedException>(() =>
            new Simulation(problem with { Periods = [new(0, Math.Tau)] }, times, method).Restore(saved[2])).Message);
    }

    /// <summary>The second coordinate is a rotor too, or is reflected by a wall, which is to subtract its mirror image.</summary>
    [Theory]
    [InlineData("split", true)]
    [InlineData("split", false)]
    [InlineData("adaptive", false)]
    [InlineData("train", false)]
    public void IndependentCoordinatesMoveAsAProduct(string method, bool hasWall)
    {
        const double End = 0.5, Wall = 7, Speed = 8;
        Interval open = new(double.NegativeInfinity, double.PositiveInfinity);
        var problem = new Problem(
            Potential(hasWall ? "3*cos(x)" : "3*cos(x) + 3*cos(y)", 2),
            new GaussianPacket([Start, Start], [Momentum, hasWall ? Speed : Momentum], ImC))
        {
            Periods = [Turn, hasWall ? null : Turn],
            Walls = hasWall ? [open, open with { Max = Wall }] : null,
        };
        Snapshot last = problem.Finish(new(End, End), Named(method, 1e-3))[^1];
        Func<double, Complex> rotor = Exact(3, End), second = hasWall ? y => Free(y) - Free((2 * Wall) - y) : rotor;
        Axis line = hasWall ? new(0, Wall, 71) : Circle;
        double square = last.Sample(Circle, line)
            .Zip(Circle.Nodes().SelectMany(x => line.Nodes().Select(y => rotor(x) * second(y))), (a, b) => (a - b).Magnitude)
            .Sum(miss => miss * miss);

        Assert.InRange(Math.Sqrt(Circle.Spacing * line.Spacing * square), 0, last.Error.Total);

        static Complex Free(double y) => Math.Pow(ImC / Math.PI, 0.25) / Complex.Sqrt(new(1, ImC * End)) * Complex.Exp(
            new Complex(0, Speed * (y - Start - (Speed * End / 2)))
            - (ImC * Math.Pow(y - Start - (Speed * End), 2) / new Complex(2, 2 * ImC * End)));
    }

    /// <summary>The images of a broad rotor overlap on the open line, where their norms do not add up to one.</summary>
    [Fact]
    public void WhatLeavesBesideAPeriodIsBookedWithItsNormOverThePeriod()
    {
        Interval open = new(double.NegativeInfinity, double.PositiveInfinity);
        var problem = new Problem(Potential("0", 2), new GaussianPacket([Start, 0], [0, 40], imC: 0.3))
        {
            Periods = [Turn, null],
            Regions = [[open, open with { Min = 12 }]],
            Exits = [new(0)],
        };
        Snapshot last = problem.Last(new(1.5, 0.5), Named("adaptive", 1e-2));

        Assert.InRange(last.Norm, 0, 0.5);
        Assert.Equal(1, last.Probabilities[0], 2 * last.Error.Total);
    }

    [Fact]
    public void SamplesThatSpanThePeriodAreTakenAsPeriodic()
    {
        Axis grid = new(Turn.Min, Turn.Max, 52);
        Problem problem = Rotor("3*cos(x)") with
        {
            Initial = new SampledWaveFunction([grid], [.. grid.Nodes().Select(Exact(3, 1))], 1),
        };

        problem.Finish(new(1, 1), Named("split", 1e-7))[^1].AssertWithinEstimate(Circle, Circle.Nodes().Select(Exact(3, 2)));
    }

    [Theory]
    [InlineData("cos(x/2)")]
    [InlineData("x^2")]
    [InlineData("cos(x) + 1e-6*exp(-1e4*(x - 2)^2)")]
    [InlineData("cos(x) + x*step(t - 0.5)*step(0.500001 - t)")]
    public void APotentialThatDoesNotRepeatIsRefused(string potential) =>
        Assert.Contains("does not repeat", Refusal(Rotor(potential), new AutomaticMethod()));

    [Fact]
    public void WhatCannotCloseAroundAPeriodIsRefused()
    {
        Assert.Contains("finite lattice", Refusal(Rotor("0"), new TstgMethod { Lattice = Square(1, 1, 8, 8, 32, 32) }));
        Assert.Contains("fit a period", Refusal(Rotor("0"), new SplitOperatorMethod { Grid = [new(-4, 4, 64)] }));
        Assert.Contains("cancel", Refusal(
            Rotor("0") with { Initial = new GaussianPacket([0], [0.5], imC: 0.01) }, new AutomaticMethod()));
    }

    [Theory]
    [InlineData(29)]
    [InlineData(137)]
    [InlineData(654)]
    public void ASeedOfTheStudyHasNoFault(int seed)
    {
        Trial trial = Trial.Run(Lot.Draw(PeriodicProblems.Subject, seed), TimeSpan.FromMinutes(2));

        Assert.Empty(trial.Verdict.Faults);
        Assert.Equal(Ending.Done, trial.Attempt.Ending);
    }

    private static Problem Rotor(string potential) => Line(potential, Start, Momentum, imC: ImC) with { Periods = [Turn] };

    private static Method Named(string name, double tolerance) =>
        name == "train" ? new TensorTrainMethod { Tolerance = tolerance } : Engines.Named(name, tolerance);

    private static string Refusal(Problem problem, Method method) =>
        Assert.Throws<RefusedException>(() => new Simulation(problem, new(1, 1), method)).Message;

    /// <summary>ψ in height·cos φ. By Poisson's formula the start has the Gaussian's transform at whole momenta.</summary>
    private static Func<double, Complex> Exact(double height, double time)
    {
        const int Size = (2 * Highest) + 1;
        var levels = Matrix<Complex>.Build.Dense(Size, Size, (i, j) =>
            i == j ? Math.Pow(i - Highest, 2) / 2 : Math.Abs(i - j) == 1 ? height / 2 : 0).Evd(Symmetricity.Hermitian);
        var start = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(Size, i =>
            Complex.Exp(new(-Math.Pow(i - Highest - Momentum, 2) / (2 * ImC), -(i - Highest) * Start))).Normalize(2);
        Complex[] waves = [.. levels.EigenVectors * levels.EigenVectors.ConjugateTransposeThisAndMultiply(start)
            .PointwiseMultiply(levels.EigenValues.Map(energy => Complex.FromPolarCoordinates(1, -energy.Real * time)))];
        return x => waves.Select((wave, i) => wave * Complex.FromPolarCoordinates(1, (i - Highest) * x))
            .Aggregate(Complex.Add) / Math.Sqrt(Math.Tau);
    }
}
