using System.Numerics;
using Tstg.Bench.Breaks;
using Tstg.Bench.Study;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>
/// The study of breaks in bench/: its reference against closed forms, its judge on wrong results, and a few seeds.
/// </summary>
public class BreakStudyTests
{
    private const double Infinity = double.PositiveInfinity;
    private static readonly Complex I = Complex.ImaginaryOne;
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    [Fact]
    public void ABoxMirrorsItsStartAtHalfItsRevival()
    {
        // Eₙ = n²π²/2L², so at t = 2L²/π each mode has the phase (−1)ⁿ, and ψ(u) = −ψ₀(−u) about the centre.
        const double Half = 8;
        var start = new Packet(0.5, 2, I);
        Truth truth = Solve(Line(Term.Constant(0), start, 8 * Half * Half / Math.PI, (-Half, Half)), 1e-7);
        double[] nodes = [.. Enumerable.Range(-25, 51).Select(j => 0.37 * j)];

        Assert.All(truth.Sampler(1)([nodes]), (value, j) => Near(value, truth.Error, -start.Value(-nodes[j])));
        Near(truth.Overlap(1, [new(-0.2, 1, 9 * I)]), truth.Error, -new Packet(0.2, -1, 9 * I).Overlap(start));
        Near(truth.Probabilities(1, [[(-0.5, Infinity)]])[0], truth.Error, 0.5);
        Near(truth.Positions(1)[0].Moments().Mean, 1e-8, -start.Q);
        Near(truth.Positions(1)[0].Moments().Sigma, 1e-8, start.SigmaQ);
        Near(truth.Momenta(1)[0].Moments().Mean, 1e-8, -start.P);
        Near(truth.Momenta(1)[0].Moments().Sigma, 1e-8, start.SigmaP);
        Near(truth.Energy.Mean, 1e-9, 2.25);
        Near(truth.Energy.Sigma, 1e-8, Math.Sqrt(2.125));
    }

    [Theory]
    [InlineData(20, 0.4)]
    [InlineData(-30, 0.5)]
    [InlineData(5e5, 1e-5)]
    public void ASquareBarrierTransmitsItsShare(double height, double width)
    {
        // T(k) = 1 / (1 + |h sin(qw) / kq|²) with q² = k² − 2h, averaged over the packet's momenta.
        const double Step = 0.01;
        var start = new Packet(-11, 6, 0.3 * I);
        Truth truth = Solve(Line(BreakTerms.Square(height, 0, width), start, 5.5, Factor.Open), 1e-4);
        var momenta = new Packet(start.P, 0, -1 / start.C);
        double share = Enumerable.Range(1, 1200).Select(j => j * Step).Sum(k =>
        {
            Complex q = Complex.Sqrt((k * k) - (2 * height));
            return Step * Wave.Squared(momenta.Value(k)) / (1 + Wave.Squared(height * Complex.Sin(q * width) / (k * q)));
        });

        Near(truth.Probabilities(1, [[(width, Infinity)]])[0], 1e-7, share);
    }

    [Fact]
    public void AStartThatAWallCutsIsNotCertified() =>
        Assert.Null(BreakReference.Solve(Line(Term.Constant(0), new(-2, 0, I), 0.1, (-Infinity, 0)), 1e-2));

    [Fact]
    public void EveryFormulaIsItsClosure()
    {
        var dice = new Dice(0);
        foreach (int seed in Enumerable.Range(0, 300))
        {
            Setup setup = BreakProblems.Subject.Draw(Lot.Draw(BreakProblems.Subject, seed) with { Dimension = 1 }, dice, 1e-3);
            var (line, frame, potential) = (setup.Factors[0], setup.Frame, setup.ToProblem().Potential);
            double q = line.Start[0].Packets[0].Q;
            double[] ends = [.. line.Breaks.Append(q - 1).Append(q + 1).Concat(line.Breaks.Select(at => at + 1)).Order()];
            foreach (double u in ends.Zip(ends.Skip(1), (a, b) => (a + b) / 2).Where(u =>
                u > line.Walls.Min && u < line.Walls.Max))
            {
                double value = line.Potential(u, 0);
                Near(potential.Value([frame.Position(0, u)]) / frame.Epsilon, 1e-5 * (1 + Math.Abs(value)), value);
            }
        }
    }

    [Fact]
    public void TheJudgeMeasuresAMisplacedWall()
    {
        // A wall that is s farther delays each reflected wave by the phase 2ks, so the error is 2s √⟨k²⟩.
        const double Shift = 1e-4;
        var start = new Packet(-7, 6, I);
        Setup At(double wall) => Line(Term.Constant(0), start, 2.4, (-Infinity, wall));
        Verdict wrong = Judged(At(0), At(Shift));

        Assert.Empty(Judged(At(0), At(0)).Faults);
        Assert.True(wrong.IsUnderestimated && wrong.HasWrongObservable);
        Assert.InRange(wrong.Error!.Value / (2 * Shift * double.Hypot(start.P, start.SigmaP)), 0.98, 1.02);
    }

    [Fact]
    public void TheJudgeFlagsAThinBarrierThatIsOverlooked()
    {
        Setup With(Term term) => Line(term, new(-6, 5, I), 1.5, Factor.Open);

        Assert.True(Judged(With(BreakTerms.Square(10, 0, 1e-5)), With(Term.Constant(0))).IsUnderestimated);
    }

    [Theory]
    [InlineData(170)]
    [InlineData(295)]
    [InlineData(4)]
    [InlineData(61)]
    [InlineData(120)]
    [InlineData(247)]
    [InlineData(218)]
    public void AQuickSeedHasNoFault(int seed)
    {
        Trial trial = Trial.Run(Lot.Draw(BreakProblems.Subject, seed), Limit);

        Assert.Empty(trial.Verdict.Faults);
        Assert.Equal(Ending.Done, trial.Attempt.Ending);
    }

    /// <summary>A step a hundredth away from a wall, on the sine grid, which cannot resolve it in the time allowed.</summary>
    [Fact]
    public void AStepBesideAWallIsCharged() =>
        Assert.Empty(Trial.Run(Lot.Draw(BreakProblems.Subject, 176), Limit).Verdict.Faults);

    private static Setup Line(Term term, Packet start, double end, (double, double) walls) =>
        new(new(1, [1], [0], Frame.Rotate()), [new([term], [(1, [start])]) { Walls = walls }], new(end, end));

    private static BreakReference Solve(Setup setup, double tolerance) =>
        Assert.IsType<BreakReference>(BreakReference.Solve(setup, tolerance, mostShapes: 800));

    private static Verdict Judged(Setup truth, Setup given)
    {
        const double Tolerance = 1e-6;
        Attempt attempt = Attempt.Run(given, new ElementsMethod { Tolerance = Tolerance }, Limit);
        return Verdict.Of(new(truth, Tolerance, Solve(truth, Tolerance)), attempt);
    }

    private static void Near(Complex actual, double within, Complex expected) =>
        Assert.True((actual - expected).Magnitude <= within, $"{actual} is not within {within} of {expected}.");
}
