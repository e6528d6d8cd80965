using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>TSTG beside the methods with which the paper compares it, on the double well.</summary>
internal static class Rivals
{
    private const int HermiteFunctions = 36;
    private const int GaussiansPerSide = 8;
    private const double ReferenceTolerance = 1e-10;

    // Beams with smaller coefficients are left out; together they weigh under 1e-8.
    private const double LeastBeam = 1e-11;

    private static readonly int[] Sides = [3, 4, 5, 6, 7, 8];
    private static readonly OutputTimes Times = new(10, 0.5);
    private static readonly Axis Line = new(-14, 14, 281);

    public static Panel[] Panels(Laboratory lab)
    {
        Problem problem = Setups.DoubleWell;
        Complex[][] truth = [.. lab.Reference(problem, Times, ReferenceTolerance).Select(snapshot => snapshot.Sample(Line))];
        (double, double)[] Errors(Func<int, double, Complex[]> solution) =>
            [.. truth.Select((exact, n) => (Times[n + 1], Laboratory.Distance(solution(n, Times[n + 1]), exact, Line)))];
        (double, double)[] Sliced(TstgMethod method)
        {
            Snapshot[] snapshots = lab.Run(problem, Times, method);
            return Errors((n, _) => snapshots[n].Sample(Line));
        }

        TstgMethod published = Setups.AsPublished(64, 64);
        PhaseSpaceRule rule = PhaseSpaceRule.Midpoint(published.Lattice!, 1);
        ThawedPropagator classical = new(problem.Potential, GaussianKind.Classical, 4, 0.02);
        Galerkin hermite = Galerkin.Hermite(problem, Line, HermiteFunctions), gaussian = InGaussians(GaussiansPerSide);
        Curve conditions = new(
            "n × n lattice", [.. Sides.Select(n => ((double)n * n, InGaussians(n).Condition))], 6, Stroke.Marked);
        return
        [
            new("Double well", "t", "L² error",
            [
                new("TSTG", Sliced(published), 0),
                new("TSTG, corrected", Sliced(published with { Correction = true, Order = 6 }), 2),
                new("TSTG, classical", Sliced(published with { Gaussians = GaussianKind.Classical }), 1),
                new("TSTG, frozen", Sliced(published with { Gaussians = GaussianKind.Frozen }), 4),
                new("beams", Errors((_, time) => Laboratory.Sample(Beams(lab, problem.Initial, rule, classical, time), Line)), 3),
                new($"Galerkin, {HermiteFunctions} Hermite", Errors((_, time) => hermite.At(time)), 5, Stroke.Dashed),
                new($"Galerkin, {GaussiansPerSide}² Gaussians", Errors((_, time) => gaussian.At(time)), 6, Stroke.Dashed),
            ]),
            new("Galerkin's Gram matrix", "Gaussians on ±6 × ±7, C = i", "condition number", [conditions]),
        ];

        Galerkin InGaussians(int side) => Galerkin.Gaussian(
            problem, Line, PhaseSpaceRule.Midpoint(Setups.Box(1, 6, 7, side, side), 1).Basis);
    }

    /// <summary>Gaussian beams: Σ cₖ(ψ₀) uₖ(t), one slice of any length with no re-expansion.</summary>
    public static Superposition Beams(
        Laboratory lab, WaveFunction initial, PhaseSpaceRule rule, ThawedPropagator propagator, double time)
    {
        lab.ThrowIfCancelled();
        (Complex C, GaussianPacket G)[] terms =
            [.. new AnalysisOperator(rule).Apply(initial).Zip(rule.Basis).Where(term => term.First.Magnitude > LeastBeam)];
        IReadOnlyList<ThawedGaussian> beams = propagator.Propagate([.. terms.Select(term => term.G)], time);
        return new([.. beams.Zip(terms, (u, term) => (term.C * u.Phase, u.Packet))]);
    }
}
