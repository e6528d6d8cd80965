using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;
using static Tstg.Tests.Runs;

namespace Tstg.Tests.Propagation;

public class FieldTests
{
    private static readonly Axis Window = new(-12, 12, 601);

    public static TheoryData<string> Methods => Engines.All;

    [Theory]
    [MemberData(nameof(Methods))]
    public void AForcedOscillatorHasItsExactPhase(string method)
    {
        foreach (Snapshot now in Line("x^2/2 - 0.5*x*sin(1.3*t)", 0).Finish(new(6, 1.5), Engines.Named(method, 1e-7)))
        {
            var (q, p, action) = Forced(t => 0.5 * Math.Sin(1.3 * t), 0, now.Time, now.Time);
            now.AssertWithinEstimate(Window, Packet(q, p, action, now.Time), 1e-10);
            Assert.Equal((((p * p) + (q * q) + 1) / 2) - (0.5 * q * Math.Sin(1.3 * now.Time)), now.Energy, 2e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void APulseOfAMillionthOfTheRunIsNotSteppedOver(string method)
    {
        Problem problem = Line("x^2/2 - 2e5*x*exp(-((t - 1.2345)/5e-6)^2)", 0);
        Snapshot last = problem.Finish(new(5, 5), Engines.Named(method, 1e-6))[^1];
        var (q, p, action) = Forced(t => 2e5 * Math.Exp(-Math.Pow((t - 1.2345) / 5e-6, 2)), 1.2345 - 5e-5, 1.2345 + 5e-5, 5);
        last.AssertWithinEstimate(Window, Packet(q, p, action, 5), 1e-9);
    }

    /// <summary>Beside a wall in a symmetric potential, a packet moves with its negative mirror image.</summary>
    [Fact]
    public void AFieldBesideAWallActsAsOnAnOddState()
    {
        const string Driven = "x^2/2*(1 + 0.5*sin(2*t))";
        Axis half = new(0, 10, 501);
        Snapshot last = (Line(Driven, 6) with { Walls = [new(0, double.PositiveInfinity)] })
            .Finish(new(2, 1), Engines.Named("elements", 1e-5))[^1];
        Complex[] right = Open(6), left = Open(-6);
        last.AssertWithinEstimate(half, right.Zip(left, Complex.Subtract), 1e-7);

        Complex[] Open(double start) => Line(Driven, start).Finish(new(2, 2), Engines.Named("split", 1e-8))[^1].Sample(half);
    }

    /// <summary>The kick is several times the range of momenta that the state had.</summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void StepsEndWhereAFieldIsSwitched(string method)
    {
        Problem problem = Line("x^2/2 - 3e4*x*step(t - 0.7)*step(0.701 - t)", 0);
        Snapshot last = problem.Finish(new(0.9, 0.9), Engines.Named(method, 1e-5))[^1];
        var (q, p, action) = Forced(_ => 3e4, 0.7, 0.701, 0.9);
        last.AssertWithinEstimate(Window, Packet(q, p, action, 0.9), 1e-8);
    }

    /// <summary>A thin barrier sweeps through the state so fast that it only leaves the phase of its area.</summary>
    [Theory]
    [InlineData("adaptive")]
    [InlineData("kernel")]
    [InlineData("split")]
    [InlineData("elements")]
    public void ABarrierThatMovesIsNotSteppedOver(string method)
    {
        Snapshot last = Line("x^2/2 + 50*exp(-(x - 5000*(t - 0.537))^2)", 0).Finish(new(1, 1), Engines.Named(method, 1e-4))[^1];
        last.AssertWithinEstimate(Window, Packet(0, 0, -50 * Math.Sqrt(Math.PI) / 5000, 1), 1e-5);
    }

    [Fact]
    public void TheAdaptiveEngineFollowsAFieldAtACostFreeOfEpsilon()
    {
        long[] work = [.. ((double[])[1e-3, 1e-6]).Select(epsilon =>
        {
            var run = new Simulation(
                Line("1 - cos(x) - 0.3*x*sin(t)", 0.5, 0, epsilon), new(3, 3), Engines.Named("adaptive", 1e-4));
            Assert.InRange(run.Run().Last().Error.Total, 0, 1e-4);
            return run.Plan.Sizes["gaussians"] * (run.Plan.Sizes["slices"] + run.Plan.Sizes["retries"]);
        })];
        Assert.InRange(work[1], 1, 2 * work[0]);
    }

    [Theory]
    [InlineData("x^2/2 + x/(t - 1)")]
    [InlineData("x^2/2 + x*exp(-((t - 1)*1e15)^2)*1e15")]
    public void AFieldThatNoStepCanFollowIsRefused(string potential) => Assert.Contains(
        "Near t = 1",
        Assert.Throws<RefusedException>(() => new Simulation(Line(potential, 0), new(2, 1), new AutomaticMethod())).Message);

    /// <summary>
    /// The path and the action in x²/2 − xF(t) from rest, for a force that acts between two times, by Runge and Kutta's rule.
    /// </summary>
    private static (double Q, double P, double Action) Forced(Func<double, double> force, double from, double to, double end)
    {
        double[] y = Integrate(Integrate([0, 0, 0], force, from, to), _ => 0, to, end);
        return (y[0], y[1], y[2]);

        static double[] Integrate(double[] y, Func<double, double> force, double from, double to)
        {
            const int Count = 4000;
            double h = (to - from) / Count;
            for (int n = 0; n < Count; n++)
            {
                double t = from + (n * h);
                double[] a = Rate(t, y, y, 0), b = Rate(t, y, a, h / 2), c = Rate(t, y, b, h / 2), d = Rate(t, y, c, h);
                y = [.. y.Select((value, i) => value + (h / 6 * (a[i] + (2 * b[i]) + (2 * c[i]) + d[i])))];
            }

            return y;

            double[] Rate(double t, double[] y, double[] slope, double s)
            {
                double q = y[0] + (s * slope[0]), p = y[1] + (s * slope[1]), f = force(t + s);
                return [p, f - q, (((p * p) - (q * q)) / 2) + (q * f)];
            }
        }
    }

    private static IEnumerable<Complex> Packet(double q, double p, double action, double time) => new[] { Window }
        .Values(new GaussianPacket([q], [p])).Select(value => value * Complex.FromPolarCoordinates(1, action - (time / 2)));
}
