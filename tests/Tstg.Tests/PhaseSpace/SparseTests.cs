using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;

namespace Tstg.Tests.PhaseSpace;

/// <summary>The SIMD kernels of the live lattice against sums of closed forms, at every vector width.</summary>
public class SparseTests
{
    private static readonly string[] Potentials =
        ["1 - cos(x)", "1 - cos(x) + y^2/2 + 0.3*y*sin(x)", "1 - cos(x) + y^2/2 + z^4/20 + 0.3*y*sin(x + z)"];
    private static readonly DivergenceLimits Limits = new(1e4, 1e4);

    public static TheoryData<int, int> DimensionsAndLanes => new()
    {
        { 1, 1 }, { 1, 2 }, { 1, 4 }, { 1, 8 }, { 2, 1 }, { 2, 2 }, { 2, 4 }, { 2, 8 }, { 3, 1 }, { 3, 2 }, { 3, 4 }, { 3, 8 },
    };

    [Theory]
    [MemberData(nameof(DimensionsAndLanes))]
    public void AnalysisGivesTheOverlapsAndOwnsUpToTheRest(int d, int lanes) => Lanes.With(lanes, () =>
    {
        var random = new Random(d);
        double loss = d == 1 ? 1e-9 : d == 2 ? 1e-5 : 1e-2;
        GaborLattice lattice = GaborLattice.Balanced(Enumerable.Range(0, d).Select(j => 1 + (0.3 * j)), d == 1 ? 20 : 6 - d);
        var state = new Superposition([(1, Far(random.NextPacket(d))), (new(0, 0.5), Far(random.NextPacket(d)))]);
        var live = new Coefficients(lattice);

        Tally tally = new SparseAnalysis(lattice, Workers.Serial).Run(
            lattice.Oversample(state.Patches(loss / 1e3), -Math.Log(loss / 1e3)), lattice, loss, live);

        GaussianOverlap[] overlaps = [.. state.Terms.Select(term => new GaussianOverlap(lattice.Shape, term.Packet))];
        double missed = All(live).Sum(g => Math.Pow((g.C
            - (lattice.Weight * (overlaps[0].At(g.Q, g.P) + (state.Terms[1].Amplitude * overlaps[1].At(g.Q, g.P))))).Magnitude,
                2));
        Assert.InRange(Math.Sqrt(missed / lattice.Weight), 0, tally.Dropped);
        Assert.InRange(tally.Dropped, 0, loss);
        Assert.Equal(state.Norm, tally.Kept, (loss * loss) + (2 * lattice.Aliasing) + (0.1 * loss));
        return 0;
    });

    [Theory]
    [MemberData(nameof(DimensionsAndLanes))]
    public void SynthesisGivesTheMovedGaussiansWithTheirDefect(int d, int lanes) => Lanes.With(lanes, () =>
    {
        const double Time = 0.6, Weight = 0.2;
        var random = new Random(d);
        Potential potential = Runs.Potential(Potentials[d - 1], d);
        GaborLattice lattice = GaborLattice.Balanced(Enumerable.Range(0, d).Select(j => 1 + (0.3 * j)), 10);
        var live = new Coefficients(lattice);
        for (int run = 0; run < 3; run++)
        {
            Span<double> values = live.Add(
                [.. Enumerable.Range(0, 2 * d).Select(k => k == (2 * d) - 1 ? lanes * (run - 1) : random.Next(-2, 3))]);
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = random.Between(-1, 1);
            }
        }

        var moved = All(live).Select(g => (g.C, U: new ThawedPropagator(potential, GaussianKind.Classical, 4, Time / 2)
            .Propagate(new GaussianPacket(g.Q, g.P, lattice.Shape.Width, 1), Time))).ToArray();
        foreach (bool defectOnly in (bool[])[false, true])
        {
            Patch patch = Assert.Single(Sum(live, potential, new(Time, 2, new(d), Weight, defectOnly, 0), margin: 1).Patches);
            for (int n = 0; n < 40; n++)
            {
                var x = new double[d];
                int index = n < 20
                    ? random.Next(patch.Values.Rows)
                    : (patch.Values.Rows / 2) + random.Next(patch.Axes[^1].Points);
                Patch.Point(patch.Axes, Math.Min(index, patch.Values.Rows - 1), x);
                Complex expected = moved.Select(g => g.C * g.U.Phase * g.U.Packet.Value(x)
                    * new Complex(defectOnly ? 0 : 1, -Weight * Remainder(potential, [.. g.U.Packet.Position], x)))
                    .Aggregate(Complex.Add);
                Complex carrier = Complex.FromPolarCoordinates(
                    1, patch.Axes.Select((axis, j) => axis.Carrier * (x[j] - axis.Origin)).Sum());
                OnGrid.AssertNear(expected, carrier * patch.Values[Math.Min(index, patch.Values.Rows - 1), 0], 1e-11);
            }
        }

        return 0;
    });

    [Theory]
    [MemberData(nameof(DimensionsAndLanes))]
    public void TheStartingDefectIsTheSumOverCentres(int d, int lanes) => Lanes.With(lanes, () =>
    {
        Potential potential = Runs.Potential(Potentials[d - 1], d);
        GaborLattice lattice = GaborLattice.Balanced(Enumerable.Range(0, d).Select(j => 1 + (0.3 * j)), 6);
        var patch = new Patch([.. Enumerable.Range(0, d).Select(j => new Band(-1 - j, 0.7, 5 - j, 0))]);
        Array.Fill(patch.Values.Re, 1);

        new StartingDefect(Motion(potential, lattice), lattice).Apply(patch, 0.5, depth: 36);

        var x = new double[d];
        Patch.Point(patch.Axes, patch.Values.Rows - 2, x);
        double rate = lattice.Axes.Select(axis => new Axis(axis.Position[-12], axis.Position[12], 25)).Points()
            .Sum(q => Math.Pow(lattice.Shape.Value([.. x.Zip(q, (a, b) => a - b)]).Magnitude, 2) * Remainder(potential, q, x))
            * lattice.Axes.Aggregate(1.0, (cell, axis) => cell * axis.Position.Spacing);
        OnGrid.AssertNear(1 / new Complex(1, 0.5 * rate), patch.Values[patch.Values.Rows - 2, 0], 1e-12);
        return 0;
    });

    [Theory]
    [InlineData(1, 1e-3, false)]
    [InlineData(1, 1e-11, false)]
    [InlineData(2, 1e-3, false)]
    [InlineData(2, 1e-6, false)]
    [InlineData(3, 3e-2, false)]
    [InlineData(3, 1e-3, false)]
    [InlineData(1, 1e-7, true)]
    [InlineData(2, 1e-5, true)]
    [InlineData(3, 3e-4, true)]
    public void CutTailsLoseNoMoreThanTheModelSays(int d, double loss, bool defectOnly)
    {
        Potential potential = Runs.Potential(Potentials[d - 1], d);
        GaborLattice lattice = GaborLattice.Balanced(Enumerable.Repeat(1.5, d), GaborLattice.RedundancyFor(loss, d)).Sparsest;
        Coefficients live = Analysed(new GaussianPacket(new double[d], new double[d], 1.1), lattice, loss);
        double weight = defectOnly ? 0.01 : 0.03;
        Patch whole = Assert.Single(
            Sum(live, potential, new(0.3, 1, new(d), weight, defectOnly, SumTerm.CutFor(loss / 100, live)), margin: 2).Patches);

        SumTerm part = new(0.3, 1, new(d), weight, defectOnly, SumTerm.CutFor(loss / 2, live)) { IsSmooth = true };
        Field cut = Sum(live, potential, part, margin: 2, regrouped: true);

        double error = Math.Sqrt(whole.Cell) * Blas.Distance(whole.Values, Patch.Sum(cut.Patches, whole.Axes).Values);
        Assert.InRange(error, loss / 20, loss / 2);
    }

    [Theory]
    [InlineData(2, 1e-4)]
    [InlineData(2, 1e-8)]
    [InlineData(3, 1e-3)]
    public void ACentredLatticeGivesAStateBackWithFewerGaussians(int d, double aliasing)
    {
        GaborLattice cubic = GaborLattice.Balanced(Enumerable.Repeat(1.0, d), GaborLattice.RedundancyFor(aliasing, d));
        var state = new GaussianPacket([.. Enumerable.Repeat(0.3, d)], [.. Enumerable.Repeat(-7.2, d)], 0.7);
        Coefficients live = Analysed(state, cubic.Sparsest, aliasing / 30);

        Patch sum = Assert.Single(
            Sum(live, Runs.Potential("0", d), new(0, 0, new(d), 0, false, SumTerm.CutFor(aliasing / 30, live)), 2, true).Patches);

        Assert.InRange(
            Math.Sqrt(sum.Cell) * Blas.Distance(sum.Values, Patch.Sum(state.Patches(1e-12), sum.Axes).Values), 0, aliasing / 2);
        Assert.InRange(cubic.Sparsest.Weight / cubic.Weight, d == 2 ? 1.7 : 2.7, 4);
    }

    [Fact]
    public void GaussiansThatAreMovedAgainGiveTheSameSum()
    {
        Potential potential = Runs.Potential(Potentials[1], 2);
        Coefficients live = Analysed(new Random(2).NextPacket(2), GaborLattice.Balanced([1.5, 1], 8).Sparsest, 1e-4);
        Patch[] sums = [.. ((long[])[0, long.MaxValue]).Select(most => Assert.Single(
            Sum(live, potential, new(0.4, 2, new(2), 0.05, false, SumTerm.CutFor(1e-4, live)), 1, true, most).Patches))];

        Assert.Equal(sums[0].Axes, sums[1].Axes);
        Assert.InRange(Math.Sqrt(sums[0].Cell) * Blas.Distance(sums[0].Values, sums[1].Values), 0, 1e-13);
    }

    private static Coefficients Analysed(WaveFunction state, GaborLattice lattice, double loss)
    {
        var live = new Coefficients(lattice);
        new SparseAnalysis(lattice, Workers.Serial).Run(
            lattice.Oversample(state.Patches(loss / 1e3), -Math.Log(loss)), lattice, loss, live);
        return live;
    }

    private static GaussianPacket Far(GaussianPacket g) =>
        new([.. g.Position.Select(q => q + 300)], [.. g.Momentum.Select(p => p - 200)], g.Width, 1);

    private static ThawedMotion Motion(Potential potential, GaborLattice lattice) =>
        new(potential, GaussianKind.Classical, Cubature.DegreeFive(lattice.Dimension), lattice.Shape, SplittingScheme.OfOrder(4));

    private static Field Sum(Coefficients live, Potential potential, SumTerm part, double margin,
        bool regrouped = false, long mostRecorded = long.MaxValue)
    {
        var field = new Field(potential.Dimension);
        Regrouping? groups = regrouped ? new(potential.Dimension, Workers.Serial) : null;
        groups?.Arrange(live, part.Duration, part.DefectOnly ? 0 : part.Cut);
        new ThawedFlow(Workers.Serial, Limits)
        {
            MostRecorded = mostRecorded,
        }.Run(live, groups, Motion(potential, live.Lattice), part);
        new SparseSynthesis(potential.Dimension, Workers.Serial) { Margin = margin }.Run(
            part.Target, live.Lattice, potential, part.DefectOnly, field);
        return field;
    }

    private static IEnumerable<(double[] Q, double[] P, Complex C)> All(Coefficients live) =>
        from run in Enumerable.Range(0, live.Runs)
        from lane in Enumerable.Range(0, live.RunLength)
        let axes = Enumerable.Range(0, live.Lattice.Dimension)
        select (axes.Select(j => live.Position(run, j)).ToArray(), axes.Select(j => live.Momentum(run, lane, j)).ToArray(),
            live[run, lane]);

    /// <summary>V(x) less its Taylor polynomial of degree two at q.</summary>
    private static double Remainder(Potential potential, double[] q, double[] x)
    {
        int d = q.Length;
        double[] gradient = new double[d], hessian = new double[d * d], y = [.. x.Zip(q, (a, b) => a - b)];
        double value = potential.Expand(q, gradient, hessian);
        return potential.Value(x) - value - gradient.Zip(y, (g, yi) => g * yi).Sum()
            - hessian.Select((h, k) => h * y[k / d] * y[k % d] / 2).Sum();
    }
}
