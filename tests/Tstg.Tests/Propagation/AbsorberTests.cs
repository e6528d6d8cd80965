using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation;
using static Tstg.Tests.Runs;

namespace Tstg.Tests.Propagation;

public class AbsorberTests
{
    private static readonly Axis Window = new(-10, 10, 401);

    public static TheoryData<string> Methods => [.. (IEnumerable<string>)Engines.All, "train"];

    /// <summary>
    /// With W = 0.3x² the equation is that of an oscillator with a complex frequency, and a Gaussian stays one.
    /// </summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void AQuadraticAbsorberGivesTheClosedForm(string method)
    {
        Problem problem = Line("x^2/2", 0, 0, 1, 0.5) with { Absorber = Potential("0.3*x^2 + 0.1") };
        foreach (Snapshot now in problem.Finish(new(2, 1), Engines.Named(method, 1e-5)))
        {
            now.AssertWithinEstimate(Window, Exact(now.Time));
        }
    }

    /// <summary>Where the absorber is a million times the inverse of the step, a negative stage would overflow.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(8)]
    public void EveryOrderIsStable(int order)
    {
        Problem problem = Line("0", 0, 3) with { Absorber = Potential("(x/6)^16") };
        var method = new SplitOperatorMethod { Order = order, Step = 0.05, Grid = [new(-16, 16, 256)] };
        double[] norms = [.. new Simulation(problem, new(40, 2), method).Run().Select(now => now.Norm)];
        Assert.Equal(21, norms.Length);
        Assert.All(norms.Zip(norms.Skip(1)), pair => Assert.InRange(pair.Second, 0, pair.First));
        Assert.InRange(norms[^1], 0, 0.05);
    }

    [Fact]
    public void ANegativeAbsorberStopsTheRun()
    {
        var run = new Simulation(Line("x^2/2", 0) with { Absorber = Potential("x - 3") }, new(1, 1), new AutomaticMethod());
        Assert.Single(run.Run());
        Assert.Contains("The absorber is negative", run.Warnings[^1]);
    }

    [Fact]
    public void ATrainTakesAnAbsorberInEachCoordinate()
    {
        var problem = new Problem(Potential("(x^2 + y^2)/2", 2), new GaussianPacket([0, 0], [0, 0], 0.5))
        {
            Absorber = Potential("0.3*x^2 + 0.3*y^2 + 0.2", 2),
        };
        Snapshot last = problem.Finish(new(1, 1), Engines.Named("train", 1e-4))[^1];
        Assert.Equal(Window.Spacing * Exact(1).Sum(value => Math.Pow(value.Magnitude, 2)), last.Norm, 1e-4);
        Assert.Contains("sum of terms in one coordinate", Assert.Throws<RefusedException>(() =>
            new Simulation(problem with { Absorber = Potential("x^2*y^2", 2) }, new(1, 1), new TensorTrainMethod())).Message);
    }

    private static IEnumerable<Complex> Exact(double time)
    {
        Complex frequency = Complex.Sqrt(new(1, -0.6)), width = new(0, 0.5);
        Complex q = Complex.Cos(frequency * time) + (width * Complex.Sin(frequency * time) / frequency);
        Complex p = (width * Complex.Cos(frequency * time)) - (frequency * Complex.Sin(frequency * time));
        return Enumerable.Range(0, Window.Points).Select(i =>
            Math.Pow(0.5 / Math.PI, 0.25) * Math.Exp(-0.1 * time) / Complex.Sqrt(q)
            * Complex.Exp(Complex.ImaginaryOne * p / q * Window[i] * Window[i] / 2));
    }
}
