using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>Runs that start from, or overlap with, the state of an earlier run.</summary>
public class ChainTests
{
    private static readonly string[] Methods = ["kernel", "adaptive", "split", "train"];

    public static IEnumerable<object[]> Pairs => Methods.SelectMany(first => Methods.Select(next => (object[])[first, next]));

    [Theory]
    [MemberData(nameof(Pairs))]
    public void AnyMethodGoesOnFromAnyOtherWithOtherMassesAndAnotherPotential(string first, string second)
    {
        Gaussian start = new(1, 0.3, Complex.ImaginaryOne, 0.05), between = start.After(1, 1, 1), end = between.After(0.5, 3, 2);
        Snapshot earlier = Runs.Line("x^2/2", 1, 0.3, 0.05).Last(new(1, 1), Method(first, 1e-6));
        Problem problem = new(Runs.Potential("6*x^2"), earlier.ToWaveFunction())
        {
            Masses = [3],
            Overlaps = [earlier.ToWaveFunction()],
        };
        Simulation simulation = new(problem, new(0.5, 0.25), Method(second, 1e-5));
        Snapshot[] rows = [.. simulation.Run()];

        Assert.Equal(RunStatus.Done, simulation.Status);
        Assert.Empty(simulation.Warnings);
        Assert.InRange(rows[0].Error.Initial, earlier.Error.Total, earlier.Error.Total + 1e-6);
        Assert.InRange(Distance(rows[0], between), 0, rows[0].Error.Total);
        Assert.InRange(Distance(rows[^1], end), 0, rows[^1].Error.Total);
        Assert.InRange((rows[^1].Overlaps[0] - between.Overlap(end)).Magnitude, 0, rows[^1].Error.Total + earlier.Error.Total);
    }

    [Theory]
    [InlineData("split", "train")]
    [InlineData("train", "split")]
    [InlineData("train", "adaptive")]
    [InlineData("adaptive", "train")]
    public void AChainInThePlaneEqualsOneLongRun(string first, string second)
    {
        Problem problem = new(Runs.Potential("(x^2 + y^2)/2 + 0.1*x^2*y^2", 2), new GaussianPacket([1, 0.3], [0, 0.5], 1, 0.2))
        {
            Masses = [1, 2],
        };
        WaveFunction between = problem.Last(new(0.3, 0.3), Method(first, 3e-4)).ToWaveFunction();
        Snapshot last = (problem with { Initial = between }).Last(new(0.2, 0.2), Method(second, 1e-3));
        Assert.InRange(last.Error.Total, last.DistanceTo(problem.Exact(0.5, 1e-7), 0.2), 1e-3);
    }

    [Fact]
    public void ATrainGoesOnInManyCoordinates()
    {
        // The sum of the coordinates is a normal mode, with the squared frequency 1 + 2 × 0.05 × 5.
        string[] names = ["a", "b", "c", "d", "e"];
        Formula potential = Formula.Parse("(a^2 + b^2 + c^2 + d^2 + e^2)/2 + 0.05*(a + b + c + d + e)^2", names);
        Problem problem = new(potential, new GaussianPacket([1, 0, 0, 0, 0], new double[5]));
        WaveFunction between = problem.Last(new(0.2, 0.2), Method("train", 1e-3)).ToWaveFunction();
        Snapshot last = (problem with { Initial = between }).Last(new(0.2, 0.2), Method("train", 3e-3));
        Snapshot whole = (problem with { Overlaps = [last.ToWaveFunction()] }).Last(new(0.4, 0.4), Method("train", 3e-3));

        Assert.Equal(Math.Cos(0.4 * Math.Sqrt(1.5)), last.MeanPosition.Sum(), 3e-3);
        Assert.InRange((whole.Overlaps[0] - 1).Magnitude, 0, last.Error.Total + whole.Error.Total);
    }

    [Fact]
    public void AStretchedStateStaysInItsPatches()
    {
        // In free flight this state becomes a thin diagonal, whose patches need far fewer points than one grid for its box.
        const double Epsilon = 1e-6, ImC = 3e3;
        TstgMethod method = new() { Tolerance = 1e-3, Engine = TstgEngine.Adaptive };
        Problem problem = Runs.Line("0*x", 0, 1, Epsilon, ImC);
        WaveFunction between = problem.Last(new(1, 1), method with { Tolerance = 1e-4 }).ToWaveFunction();
        Snapshot last = (problem with { Initial = between }).Last(new(0.01, 0.01), method);

        WaveFunction scaled = between.Rescale([Math.Sqrt(Epsilon)]);
        Assert.InRange(scaled.Patches(1e-9).Sum(patch => patch.Values.Rows), 1, scaled.Extent(1e-9).Cells / 2);
        Gaussian exact = new Gaussian(0, 1, new(0, ImC), Epsilon).After(1.01, 1, 1e-9);
        Assert.InRange(Distance(last, exact), 0, last.Error.Total);
    }

    [Fact]
    public void TheStateKeepsItsValuesAndItsNorm()
    {
        Problem problem = new(Runs.Potential("x^2/2"), new Superposition([(0.5, new GaussianPacket([1], [0], 1, 0.1))]))
        {
            Masses = [4],
        };
        WaveFunction state = problem.Exact(1).ToWaveFunction();
        Complex exact = 0.5 * new Gaussian(1, 0, Complex.ImaginaryOne, 0.1).After(1, 4, 0.5).Value(0.7);

        Assert.InRange((state.Value([0.7]) - exact).Magnitude, 0, 1e-9);
        Assert.Equal(0.5, state.Norm, 1e-9);
        Assert.Equal(0.5, (problem with { Initial = state }).Last(new(1, 1), new TstgMethod()).Norm, 1e-6);
        Assert.Throws<ArgumentException>(() => (Runs.Line("x^2", 0) with { Overlaps = [state] }).Exact(1));
    }

    [Fact]
    public void AnEarlierRunThatIsTooLooseIsNamed()
    {
        Problem problem = Runs.Line(Runs.DoubleWell, -1.6);
        WaveFunction loose = problem.Last(new(1, 1), Method("adaptive", 1e-3)).ToWaveFunction();
        Simulation from = new(problem with { Initial = loose }, new(1, 1), Method("kernel", 1e-6));
        Simulation with = new(problem with { Overlaps = [loose] }, new(1, 1), Method("kernel", 1e-6));

        Snapshot last = from.Run().Last();
        Assert.InRange(last.DistanceTo(problem.Exact(2)), 0, last.Error.Total);
        Assert.Equal(RunStatus.ToleranceNotMet, from.Status);
        Assert.Contains("tighten the earlier run", from.Warnings[0]);
        Assert.Contains("overlap 1", Assert.Single(with.Warnings));
    }

    private static Method Method(string name, double tolerance) => name switch
    {
        "split" => new SplitOperatorMethod { Tolerance = tolerance },
        "train" => new TensorTrainMethod { Tolerance = tolerance },
        _ => new TstgMethod { Tolerance = tolerance, Engine = Enum.Parse<TstgEngine>(name, ignoreCase: true) },
    };

    private static double Distance(Snapshot snapshot, Gaussian exact)
    {
        Axis axis = exact.Around;
        return Math.Sqrt(axis.Spacing * snapshot.Sample(axis)
            .Select((value, i) => Math.Pow((value - exact.Value(axis[i])).Magnitude, 2)).Sum());
    }

    /// <summary>Height × exp(i/ε [C y²/2 + p y]) with y = x − q, and its motion in an oscillator in closed form.</summary>
    private sealed record Gaussian(double Q, double P, Complex C, double Epsilon)
    {
        public Complex Height { get; init; } = Math.Pow(C.Imaginary / (Math.PI * Epsilon), 0.25);

        public Axis Around => new(Q - (8 * Math.Sqrt(Epsilon / C.Imaginary)), Q + (8 * Math.Sqrt(Epsilon / C.Imaginary)), 801);

        public Complex Value(double x) =>
            Height * Complex.Exp(Complex.ImaginaryOne / Epsilon * ((C * (x - Q) / 2) + P) * (x - Q));

        public Complex Overlap(Gaussian other) => Around.Spacing * Enumerable.Range(0, Around.Points)
            .Aggregate(Complex.Zero, (sum, i) => sum + (Complex.Conjugate(Value(Around[i])) * other.Value(Around[i])));

        /// <summary>For ωt below π, where the principal root is the continuous one. The action is Δ(pq)/2.</summary>
        public Gaussian After(double time, double mass, double omega)
        {
            var (sin, cos) = Math.SinCos(omega * time);
            double stiffness = mass * omega, q = (Q * cos) + (P * sin / stiffness), p = (P * cos) - (stiffness * Q * sin);
            Complex spread = cos + (C * sin / stiffness);
            Complex turn = Complex.FromPolarCoordinates(1, ((p * q) - (P * Q)) / 2 / Epsilon);
            return new(q, p, ((C * cos) - (stiffness * sin)) / spread, Epsilon) { Height = Height * turn / Complex.Sqrt(spread) };
        }
    }
}
