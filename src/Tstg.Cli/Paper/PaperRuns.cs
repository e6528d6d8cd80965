using System.Numerics;
using Tstg.Gaussians;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>The paper's figures 2 to 5, and the same runs beside our estimate.</summary>
internal sealed class PaperRuns(Laboratory lab)
{
    private const string Time = "t", Error = "L² error";
    private const double ReferenceTolerance = 1e-9;

    // The paper plots the energy over the last 4,000 of 16,000 slices.
    private const double EnergyFrom = 120;

    private static readonly OutputTimes Swinging = new(100, 1);
    private static readonly OutputTimes Crossing = new(160, 0.1);

    public (string Name, Experiment Run)[] Slices => field ??=
    [
        ("τ = 0.01", Oscillator(1, Setups.AsPublished(64, 32))),
        ("τ = 0.1", Oscillator(1, Setups.AsPublished(64, 32) with { Slice = 0.1 })),
    ];

    public (string Name, Experiment Run)[] Kinds => field ??=
        [("variational", DoubleWell(GaussianKind.Variational)), ("classical", DoubleWell(GaussianKind.Classical))];

    private Snapshot[] Converged => field ??= lab.Reference(Setups.DoubleWell, Crossing, ReferenceTolerance);

    /// <summary>The paper's own reference: Strang splitting with 256 points and the step 0.01.</summary>
    private Snapshot[] Strang => field ??= lab.Run(
        Setups.DoubleWell, Crossing, new SplitOperatorMethod { Order = 2, Step = 0.01, Grid = [new(-8, 8 - (16.0 / 256), 256)] });

    public Panel[] TwoSlices() =>
    [
        new("Oscillator, ε = 1", Time, Error, [.. Slices.SelectMany((each, n) => new Curve[]
        {
            new($"error, {each.Name}", each.Run.Error, n),
            new($"bound, {each.Name}", each.Run.Bound, n, Stroke.Dashed),
        })]),
    ];

    public Panel[] TwoSubsteps() =>
    [
        new("Oscillator, ε = 0.1, τ = 0.01", Time, Error,
        [
            new("h = 0.0001", Oscillator(0.1, Setups.AsPublished(128, 128) with { Substep = 1e-4 }).Error, 0),
            new("h = 0.001", Oscillator(0.1, Setups.AsPublished(128, 128)).Error, 1),
        ]),
    ];

    public Panel[] Tunnelling() =>
    [
        .. Kinds.Select((each, n) => new Panel($"Double well, {each.Name}: error", Time, Error,
        [
            new("error", each.Run.Error, n),
            new("bound", each.Run.Bound, n, Stroke.Dashed),
            new("distance to the paper's reference", each.Run.ErrorAgainst(OnWindow(Strang)), 3, Stroke.Dotted),
        ])),
        .. Kinds.Select((each, n) => new Panel($"Double well, {each.Name}: survival amplitude", Time, "|G(t)|",
        [
            new("TSTG", Survival(each.Run.Snapshots), n),
            new("converged", Survival(Converged), 3, Stroke.Dotted),
        ]) { LogY = false }),
    ];

    public Panel[] Energy()
    {
        (string Name, Snapshot[] Snapshots)[] runs =
            [.. Kinds.Select(each => (each.Name, each.Run.Snapshots)), ("the paper's reference", Strang)];
        Curve[] Curves(Func<double, double> of) => [.. runs.Select((run, n) => new Curve(run.Name, Late(run.Snapshots, of), n))];
        Curve exact = new("converged", Late(Converged, energy => energy), 3, Stroke.Dotted);
        return
        [
            new("Double well: energy", Time, "energy", [.. Curves(energy => energy), exact]) { LogY = false },
            new("Its relative error", Time, "relative error", Curves(energy => Math.Abs((energy / Converged[0].Energy) - 1))),
        ];
    }

    public Panel[] Estimates() =>
    [
        .. Slices.Select(each => Compared($"Oscillator, {each.Name}", each.Run)),
        .. Kinds.Select(each => Compared($"Double well, {each.Name}", each.Run)),
    ];

    private static Panel Compared(string title, Experiment run) => new(title, Time, Error,
    [
        new("true error", run.Error, 3),
        new("our estimate", run.Estimate, 2),
        new("the paper's bound", run.Bound, 1, Stroke.Dashed),
    ]);

    private static (double, double)[] Late(Snapshot[] snapshots, Func<double, double> of) =>
        [.. snapshots.Where(each => each.Time >= EnergyFrom).Select(each => (each.Time, of(each.Energy)))];

    private static (double, double)[] Survival(Snapshot[] snapshots) =>
        [.. snapshots.Select(each => (each.Time, each.Overlaps[0].Magnitude))];

    private static Func<int, Complex[]> OnWindow(Snapshot[] snapshots) => index => snapshots[index].Sample(Setups.Window);

    /// <summary>The coherent state from (1, 0): its centre turns, and its phase is S/ε − t/2 with S = −sin(2t)/4.</summary>
    private static Complex[] Swung(double epsilon, double time)
    {
        Complex phase = Complex.FromPolarCoordinates(1, (-Math.Sin(2 * time) / (4 * epsilon)) - (time / 2));
        return Laboratory.Sample(
            new Superposition([(phase, new([Math.Cos(time)], [-Math.Sin(time)], 1, epsilon))]), Setups.Window);
    }

    private Experiment Oscillator(double epsilon, TstgMethod method) =>
        new(lab, Setups.Oscillator(epsilon), Swinging, method, index => Swung(epsilon, Swinging[index + 1]));

    private Experiment DoubleWell(GaussianKind kind) =>
        new(lab, Setups.DoubleWell, Crossing, Setups.AsPublished(64, 64) with { Gaussians = kind }, OnWindow(Converged));
}
