using System.Numerics;
using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>Packets in a quadratic potential, against the closed form of an oscillator's coherent states.</summary>
public class UnslicedTests
{
    private const double Epsilon = 1e-3, End = 9.5;
    private static readonly double[] Frequencies = [1, 1.5, 0.7];

    [Theory]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    [InlineData(3, 1)]
    public void PacketsKeepTheirPhasesWithoutALattice(int d, int packets)
    {
        Simulation simulation = Start(d, packets, End);

        Snapshot last = simulation.Run().Last();

        // A coherent state follows its classical path, with the phase (pq/2ε − ωt/2) in each coordinate.
        double[] q = [.. Frequencies[..d].Select(w => Math.Cos(w * End))];
        double[] p = [.. Frequencies[..d].Select(w => -w * Math.Sin(w * End))];
        double phase = Enumerable.Range(0, d).Sum(j => (p[j] * q[j] / Epsilon / 2) - (Frequencies[j] * End / 2));
        Complex peak = Packet(d, 0).Value(new double[d]) / Math.Sqrt(packets);
        Assert.Equal((RunStatus.Done, packets), (simulation.Status, simulation.Plan.Sizes["gaussians"]));
        OnGrid.AssertNear(Complex.FromPolarCoordinates(1, phase), last.Value(q) / peak, 1e-6);
        Assert.Equal(1, last.Norm, last.Error.Total);
    }

    [Fact]
    public void ARunResumesToTheSameBits()
    {
        Simulation first = Start(2, 1, End), second = Start(2, 1, End);
        _ = first.Run().ElementAt(2);
        second.Restore(first.Save());

        Assert.Equal(first.Run().Last().Autocorrelation, second.Run().Last().Autocorrelation);
    }

    [Fact]
    public void AStretchingPacketGoesOnToTheLattice()
    {
        // V = xy is an oscillator along one diagonal and its inverse along the other, where |ψ|² widens by √cosh 2t.
        const double Time = 2.5;
        GaussianPacket start = new([0, 0], [0, 0], new Complex[,] { { new(0, 1), 0 }, { 0, new(0, 1) } }, Epsilon);
        Simulation simulation = new(new(Formula.Parse("x*y", ["x", "y"]), start), new(Time, Time / 5), new TstgMethod());

        Snapshot last = simulation.Run().Last();

        Complex peak = Complex.FromPolarCoordinates(1, -Time / 2) / Complex.Sqrt(new(Math.Cosh(Time), Math.Sinh(Time)));
        Assert.Equal(RunStatus.Done, simulation.Status);
        Assert.True(simulation.Plan.Sizes["gaussians"] > 1);
        OnGrid.AssertNear(peak, last.Value([0, 0]) / start.Value([0, 0]), 1e-4);
    }

    private static GaussianPacket Packet(int d, double at)
    {
        var width = new Complex[d, d];
        Array.ForEach([.. Enumerable.Range(0, d)], j => width[j, j] = new(0, Frequencies[j]));
        return new([.. Enumerable.Repeat(at, d)], new double[d], width, Epsilon);
    }

    private static Simulation Start(int d, int packets, double end) => new(
        new(
            Formula.Parse(d == 2 ? "(x^2 + (1.5*y)^2)/2" : "(x^2 + (1.5*y)^2 + 0.49*z*z)/2", ((string[])["x", "y", "z"])[..d]),
            packets == 1 ? Packet(d, 1) : new Superposition([(1, Packet(d, 1)), (1, Packet(d, -1))]).Normalised()),
        new(end, end / 4),
        new TstgMethod());
}
