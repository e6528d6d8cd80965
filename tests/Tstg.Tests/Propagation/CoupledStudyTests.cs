using System.Numerics;
using Tstg.Bench.Coupled;
using Tstg.Bench.Study;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

/// <summary>
/// The study of states and fields in bench/: its reference against closed forms, its judge on wrong results, and a few seeds.
/// </summary>
public class CoupledStudyTests
{
    private static readonly Complex I = Complex.ImaginaryOne;
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);
    private static readonly double[] Nodes = [.. Enumerable.Range(-20, 41).Select(j => 0.37 * j)];

    [Fact]
    public void ParallelSurfacesOscillateAsRabiFound()
    {
        const double Half = 1.2, Coupling = 0.5, Rabi = 1.3, End = 2.7;
        Setup setup =
            InWell(End, new(0, 0, Term.Constant(-Half)), new(1, 1, Term.Constant(Half)), new(0, 1, Term.Constant(Coupling)));
        Truth truth = Solve(setup, 1e-8);
        var (sin, cos) = Math.SinCos(Rabi * End);
        Complex[] amplitudes = [cos + (I * sin * Half / Rabi), -I * sin * Coupling / Rabi];
        Complex[] exact =
            [.. amplitudes.SelectMany(a => Nodes.Select(u => a * Complex.Exp(-I * End / 2) * new Packet(0, 0, I).Value(u)))];
        Dictionary<string, double> means = truth.Further(setup, 1).ToDictionary(known => known.Name, known => known.Mean);

        Assert.All(truth.Sampler(1)([Nodes]), (value, j) => Near(value, truth.Error, exact[j]));
        Near(means["population 2"], truth.Error, Wave.Squared(amplitudes[1]));
        Near(means["adiabatic population 1"], truth.Error, (1 + (Half / Rabi)) / 2);
        Near(means["width x1"], 1e-9, 0.5);
        Near(means["kinetic energy"], 1e-9, 0.25);
        Near(truth.EnergyAt(1).Mean, 1e-9, 0.5 - Half);
        Near(truth.EnergyAt(1).Sigma, 1e-9, Coupling);
    }

    [Fact]
    public void ASwitchedForceMovesAnOscillatorWithItsPhase()
    {
        // From the switch on, the ground state is a coherent state of the well that has moved to f and sunk by f²/2.
        const double Force = 4, At = 0.83, End = 3;
        Truth truth = Solve(InWell(End, new Entry(0, 0, StateScenes.Slope(-Force), Signal.Switch(At))), 1e-8);
        var (sin, cos) = Math.SinCos(End - At);
        Complex phase = Complex.Exp(I * ((Force * Force * (End - At - (sin * cos))) - End) / 2);

        Assert.All(truth.Sampler(1)([Nodes]), (value, j) =>
            Near(value, truth.Error, phase * new Packet(Force * (1 - cos), Force * sin, I).Value(Nodes[j])));
    }

    [Fact]
    public void AVeryShortKickGivesItsMomentum()
    {
        const double Width = 3e-7, At = 1.1, End = 3;
        Truth truth = Solve(InWell(End, new Entry(0, 0, StateScenes.Slope(-1 / Width), Signal.Gaussian(At, Width))), 1e-6);

        Near(truth.Positions(1)[0].Moments().Mean, 1e-7, Math.Sqrt(Math.PI) * Math.Sin(End - At));
        Near(truth.EnergyAt(1).Mean, 1e-7, (1 + Math.PI) / 2);
    }

    [Fact]
    public void TheJudgeFindsEachForgedObservable()
    {
        const double Tolerance = 1e-7, Off = 1e-4;
        Setup setup = InWell(1, new(1, 1, StateScenes.Slope(1)), new(0, 1, Term.Constant(1), Signal.Wave(1, 0.5, 0))) with
        {
            Observables = [new(Term.Cosine(1, 1, 0))],
            Regions = [[(0, 1)]],
        };
        var exercise = new Exercise(setup, Tolerance, Solve(setup, Tolerance));
        Attempt attempt = Attempt.Run(setup, new SplitOperatorMethod { Tolerance = Tolerance }, Limit);
        Reading r = attempt.Readings[1];
        var (sample, extent) = r.Psi!.Value;
        (string Name, Reading Wrong)[] forgeries =
        [
            ("population 2", r with { Populations = [r.Populations[0], r.Populations[1] + Off] }),
            ("adiabatic population 1",
                r with { AdiabaticPopulations = [r.AdiabaticPopulations[0] + Off, r.AdiabaticPopulations[1]] }),
            ("region 1 on state 2",
                r with { ProbabilitiesByState = [r.ProbabilitiesByState[0], [r.ProbabilitiesByState[1][0] + Off]] }),
            ("width x1", r with { Widths = [r.Widths[0] + Off] }),
            ("mean f1", r with { Means = [r.Means[0] + Off] }),
            ("kinetic energy", r with { KineticEnergy = r.KineticEnergy + Off }),
            ("energy", r with { Energy = attempt.Readings[0].Energy }),
            ("psi", r with { Psi =
                (grid => [.. sample(grid).Select((z, j) => j < grid[0].Points ? z : z * (1 + Off))], extent) }),
        ];

        Assert.Empty(Verdict.Of(exercise, attempt).Faults);
        Assert.All(forgeries, forgery => Assert.StartsWith(
            forgery.Name,
            Assert.Single(Verdict.Of(exercise, attempt with { Readings = [attempt.Readings[0], forgery.Wrong] }).Faults)));
    }

    [Theory]
    [InlineData(6)]
    [InlineData(8)]
    [InlineData(12)]
    [InlineData(26)]
    [InlineData(28)]
    [InlineData(32)]
    [InlineData(39)]
    [InlineData(62)]
    [InlineData(80)]
    public void AQuickSeedHasNoFault(int seed)
    {
        Trial trial = Trial.Run(Lot.Draw(CoupledProblems.Subject, seed), Limit);

        Assert.Empty(trial.Verdict.Faults);
        Assert.Equal(Ending.Done, trial.Attempt.Ending);
    }

    private static Setup InWell(double end, params Entry[] entries) =>
        new(new(1, [1], [0], Frame.Rotate()), [new([Term.Harmonic(1)], [(1, [new(0, 0, I)])])], new(end, end))
        {
            Entries = entries,
        };

    private static CoupledReference Solve(Setup setup, double tolerance) =>
        Assert.IsType<CoupledReference>(CoupledReference.Solve(setup, tolerance));

    private static void Near(Complex actual, double within, Complex expected) =>
        Assert.True((actual - expected).Magnitude <= within, $"{actual} is not within {within} of {expected}.");
}
