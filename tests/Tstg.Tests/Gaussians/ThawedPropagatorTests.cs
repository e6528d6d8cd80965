using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Tests.Gaussians;

public class ThawedPropagatorTests
{
    private static readonly string[] Anharmonic =
        ["1 - cos(x)", "1 - cos(x) + y^2/2 + 0.3*y*sin(x)", "1 - cos(x) + y^2/2 + z^4/8 + 0.3*y*sin(x + z)"];

    public static TheoryData<GaussianKind, int> KindsAndOrders => Pairs(2, 4, 6, 8);

    public static TheoryData<GaussianKind, int> KindsAndDimensions => Pairs(1, 2, 3);

    [Theory]
    [MemberData(nameof(KindsAndDimensions))]
    public void TheSymplecticRelationsHold(GaussianKind kind, int d)
    {
        var random = new Random(d);
        var propagator = new ThawedPropagator(Runs.Potential(Anharmonic[d - 1], d), kind, 2, 0.1)
        {
            Masses = [.. Enumerable.Range(1, d).Select(j => 0.7 * j)],
        };
        ThawedGaussian u = propagator.Propagate(random.NextPacket(d, 0.1, kind == GaussianKind.Frozen ? 0 : 0.5), 5);
        Complex[,] q = u.Q, p = u.P;
        for (int i = 0; i < d; i++)
        {
            for (int j = 0; j < d; j++)
            {
                OnGrid.AssertNear(0, Sum(k => (q[k, i] * p[k, j]) - (p[k, i] * q[k, j])), 1e-12);
                OnGrid.AssertNear(
                    new(0, i == j ? 2 : 0),
                    Sum(k => (Complex.Conjugate(q[k, i]) * p[k, j]) - (Complex.Conjugate(p[k, i]) * q[k, j])), 1e-12);
            }
        }

        Complex Sum(Func<int, Complex> term) => Enumerable.Range(0, d).Select(term).Aggregate(Complex.Add);
    }

    [Theory]
    [MemberData(nameof(KindsAndOrders))]
    public void EachSchemeHasItsOrder(GaussianKind kind, int order)
    {
        var packet = new GaussianPacket([1.5], [0.4], 1.3, 0.2);
        Axis[] grid = OnGrid.Cube(1, 8, 400);
        Complex[] At(int ofOrder, double h) =>
            grid.Values(new ThawedPropagator(Runs.Potential(Anharmonic[0]), kind, ofOrder, h).Propagate(packet, 4));
        Complex[] exact = At(8, 0.02);
        double longest = order == 8 ? 0.4 : order == 6 ? 0.25 : 0.05;

        Assert.Equal(order, Runs.FittedOrder([longest, longest / 2], h => grid.Distance(exact, At(order, h))), 0.2);
    }

    /// <summary>
    /// In the normal modes the packet is a product, each factor of which has a closed form. The root's branch is counted there.
    /// </summary>
    [Theory]
    [InlineData(GaussianKind.Classical, 1)]
    [InlineData(GaussianKind.Classical, 2)]
    [InlineData(GaussianKind.Classical, 3)]
    [InlineData(GaussianKind.Classical, 5)]
    [InlineData(GaussianKind.Variational, 1)]
    [InlineData(GaussianKind.Variational, 2)]
    [InlineData(GaussianKind.Variational, 3)]
    public void QuadraticPotentialsAreExactThroughCaustics(GaussianKind kind, int d)
    {
        const double Epsilon = 0.3, Time = 11.3;
        var random = new Random(d);
        double[] Draw(double min, double max) => [.. Enumerable.Range(0, d).Select(_ => random.Between(min, max))];
        double[] omega = Draw(0.8, 1.6), q0 = Draw(-1, 1), p0 = Draw(-1, 1), normal = Draw(0.3, 1), masses = Draw(0.5, 3);
        Complex[] c0 = [.. Draw(0.02, 0.1).Zip(Draw(-1, 1), (im, re) => new Complex(re, im))];

        // Mode k is Σᵢ toMode[k, i]·xᵢ: the mass-weighted coordinates, reflected in an oblique plane.
        double[,] toMode = SmallMatrix.Create(
            d, (k, i) => Math.Sqrt(masses[i]) * ((k == i ? 1 : 0) - (2 * normal[k] * normal[i] / normal.Sum(n => n * n))));
        double[] Position(double[] modes) => [.. masses.Select((m, i) => modes.Select((x, k) => toMode[k, i] * x).Sum() / m)];
        string[] names = [.. Enumerable.Range(0, d).Select(i => $"x{i}")];
        string Mode(int k) => string.Join(" + ", names.Select((x, i) => FormattableString.Invariant($"({toMode[k, i]:R})*{x}")));
        string text = string.Join(" + ", omega.Select((w, k) => FormattableString.Invariant(
            $"{w * w / 2:R}*({Mode(k)})^2")));
        Complex[,] width = SmallMatrix.Create(
            d, (i, j) => c0.Select((c, k) => c * toMode[k, i] * toMode[k, j]).Aggregate(Complex.Add));
        var packet = new GaussianPacket(Position(q0), [.. Position(p0).Zip(masses, (v, m) => m * v)], width, Epsilon);

        ThawedGaussian u =
            new ThawedPropagator(Formula.Parse(text, names), kind, 8, 0.1) { Masses = masses }.Propagate(packet, Time);

        double[] offsets = Draw(-0.3, 0.3), at = new double[d];
        Complex expected = Math.Sqrt(masses.Aggregate(1.0, (product, m) => product * Math.Sqrt(m)));
        for (int k = 0; k < d; k++)
        {
            var (sin, cos) = Math.SinCos(omega[k] * Time);
            double q = (q0[k] * cos) + (p0[k] * sin / omega[k]), p = (p0[k] * cos) - (q0[k] * omega[k] * sin), y = offsets[k];
            Complex spread = cos + (c0[k] * sin / omega[k]), c = ((c0[k] * cos) - (omega[k] * sin)) / spread;
            double angle = spread.Phase + (Math.Tau * Math.Round(((omega[k] * Time) - spread.Phase) / Math.Tau));
            Complex phase = (((c * y * y / 2) + (p * y) + (((p * q) - (p0[k] * q0[k])) / 2)) / Epsilon) - (angle / 2);
            expected *= Math.Pow(c0[k].Imaginary / (Math.PI * Epsilon), 0.25) / Math.Sqrt(spread.Magnitude)
                * Complex.Exp(Complex.ImaginaryOne * phase);
            at[k] = q + y;
        }

        OnGrid.AssertNear(expected, u.Phase * u.Packet.Value(Position(at)), 1e-9 * expected.Magnitude);
    }

    /// <summary>One free step through a tight focus turns det Q by almost 3π, and the phase by half of that.</summary>
    [Fact]
    public void OneStepMayCrossAFocusInEveryDirection()
    {
        var c = new Complex(-2, 0.05);
        var packet = new GaussianPacket([0, 0, 0], [0, 0, 0], SmallMatrix.Create(3, (i, j) => i == j ? c : 0), 1);

        ThawedGaussian u = new ThawedPropagator(Runs.Potential("0*x", 3), GaussianKind.Classical, 2, 1).Propagate(packet, 1);

        OnGrid.AssertNear(Complex.FromPolarCoordinates(1, -1.5 * (1 + c).Phase), u.Phase, 1e-13);
    }

    [Fact]
    public void VariationalGaussiansConserveEnergyAndClassicalOnesDoNot()
    {
        Potential potential = Runs.Potential(Runs.DoubleWell);
        var packet = new GaussianPacket([-1.6], [0.5], 2);
        Axis[] grid = OnGrid.Cube(1, 14, 600);
        double Energy(GaussianPacket g) =>
            grid.Inner(grid.Values(g), grid.Points().Select(x => potential.Value(x) * g.Value(x))).Real
            + (g.Momentum[0] * g.Momentum[0] / 2) + (Math.Pow(g.Width[0, 0].Magnitude, 2) / (4 * g.Width[0, 0].Imaginary));
        double Drift(GaussianKind kind) =>
            Math.Abs(Energy(new ThawedPropagator(potential, kind, 8, 0.05).Propagate(packet, 1).Packet) - Energy(packet));

        Assert.InRange(Drift(GaussianKind.Variational), 0, 1e-11);
        Assert.InRange(Drift(GaussianKind.Classical), 1e-2, 10);
    }

    [Fact]
    public void FrozenGaussiansKeepTheirWidth()
    {
        GaussianPacket packet = new Random(1).NextPacket(2, 0.2, chirp: 0);

        var frozen = new ThawedPropagator(Runs.Potential(Anharmonic[1], 2), GaussianKind.Frozen, 8, 0.05) { Masses = [1, 3] };
        ThawedGaussian u = frozen.Propagate(packet, 3);

        Assert.All(packet.Width.Cast<Complex>().Zip(u.Packet.Width.Cast<Complex>()),
            pair => OnGrid.AssertNear(pair.First, pair.Second, 1e-11));
    }

    [Theory]
    [MemberData(nameof(KindsAndDimensions))]
    public void EveryVectorWidthAndOrderOfLanesGivesTheScalarResult(GaussianKind kind, int d)
    {
        var random = new Random(d);
        GaussianPacket shape = random.NextPacket(d, 0.1, chirp: 0);
        GaussianPacket[] packets = [.. Enumerable.Range(0, 19).Select(_ => random.NextPacket(d)).Select(
            g => new GaussianPacket(g.Position, g.Momentum, shape.Width, 0.1))];
        var propagator = new ThawedPropagator(Runs.Potential(Anharmonic[d - 1], d), kind, 4, 0.5);
        static Complex AtCentre(ThawedGaussian u) => u.Phase * u.Packet.Value([.. u.Packet.Position.Select(q => q + 0.1)]);
        Complex[] scalar = Lanes.With(1, () => packets.Select(packet => AtCentre(propagator.Propagate(packet, 2))).ToArray());

        foreach (int lanes in (int[])[2, 4, 8])
        {
            Complex[] wide = Lanes.With(
                lanes, () => propagator.Propagate([.. packets.Reverse()], 2).Select(AtCentre).Reverse().ToArray());
            Assert.All(scalar.Zip(wide), pair => OnGrid.AssertNear(pair.First, pair.Second, 1e-11));
        }
    }

    private static TheoryData<GaussianKind, int> Pairs(params int[] numbers)
    {
        TheoryData<GaussianKind, int> pairs = [];
        foreach (var (kind, number) in
            Enum.GetValues<GaussianKind>().SelectMany(kind => numbers.Select(number => (kind, number))))
        {
            pairs.Add(kind, number);
        }

        return pairs;
    }
}
