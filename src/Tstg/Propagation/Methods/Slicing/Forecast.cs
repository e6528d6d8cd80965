using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;
using Tstg.Propagation.Model;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing;

/// <summary>The first choice of settings, and the work that they imply. The controller corrects whatever was misjudged.</summary>
internal sealed class Forecast
{
    // The initial state's grid, and the bytes that a point of it takes with its copies and coefficients.
    private const double MostInitialPoints = 2e7;
    private const double BytesPerInitialPoint = 200;

    // Times the Gaussians' frequency.
    private const double LongestFirstSlice = 0.75;
    private const double FirstSubstep = 0.25;
    private const double ShortestFirstSlice = 1e-4;

    // The cubic misfit, over the frequency, above which narrower Gaussians repay their number.
    private const double MisfitPerWidth = 0.01;

    // The shares of the tolerance for the lattice's aliasing and for the potential's detail.
    private const double AliasingShare = 0.2;
    private const double RoughnessShare = 0.03;

    // The widths by which the box stands off the initial state.
    private const double Margin = 2;

    // The fewest widths in a period.
    private const double WidthsInPeriod = 10;

    private readonly RunContext _run;
    private readonly double[] _initialWidths;

    public Forecast(RunContext run, Pins pins)
    {
        Require.NoWalls(run, "Gaussians");

        // Cutting the initial state costs one coordinate nothing, and more of them only at a fraction of the tolerance.
        (_run, Level) = (run, run.Problem.Dimension == 1 ? 1e-17 : Math.Max(1e-5 * run.Goal, 1e-17));
        RefuseLargeState(run.Problem);
        Initial = run.Problem.Initial.Patches(Level);
        _initialWidths = Swarm.WidthsOf(Initial);
        Swarm = new(run.Hamiltonian, Initial, _initialWidths, run.Times.End, timeline: run.Timeline);
        Refuse();

        double[] widths = [.. Swarm.Frequencies.Select((frequency, j) => Math.Max(SmoothWidth(frequency, j), LeastWidth(j)))];
        double most = MostRefinement(pins.Method.Engine ?? TstgEngine.Kernel, widths.Length);
        double[] refinements = [.. widths.Select((_, j) => Initial.Max(patch => RefinementUnder(patch, widths, j, most)))];
        widths = [.. widths.Zip(refinements, (width, factor) => width * factor * factor)];
        Settings = new(pins, run.Hamiltonian, widths, GaborLattice.RedundancyFor(run.Goal, run.Problem.Dimension));
        double slice = AffordableSlice();
        slice = Math.Min(slice, Settings.Kicks.Length = Pace.Gap(run));
        Settings.Slice.Length = pins.Method.Slice
            ?? Math.Min(Math.Min(slice, LongestFirstSlice / Settings.Frequency), run.Times.Every);
        Settings.Substep.Length = pins.Method.Substep ?? FirstSubstep / Settings.Frequency;
        Settings.SetLattice(widths, GaborLattice.RedundancyFor(AliasingShare * run.Goal / Slices, run.Problem.Dimension));
        (IsOutputLimited, Outset) = (slice > 2 * run.Times.Every, (Box(), Settings.Lattice));
    }

    public Swarm Swarm { get; }

    public Settings Settings { get; }

    /// <summary>The box and the lattice as first chosen. A stepper that is restored later must be made from the same.</summary>
    public (PhaseBox Box, GaborLattice Lattice) Outset { get; }

    /// <summary>Whether the outputs are expected to keep the slices far shorter than the tolerance would.</summary>
    public bool IsOutputLimited { get; }

    /// <summary>The initial state, cut at <see cref="Level"/> times its peak.</summary>
    public IReadOnlyList<Patch> Initial { get; }

    public double Level { get; }

    public double Slices => _run.Times.End / Math.Min(Settings.Slice.Length, _run.Times.Every);

    /// <summary>
    /// ln(1/amplitude) at the level to which the state must be followed: a thirtieth of a slice's allowance, or rounding.
    /// </summary>
    private double Depth => Math.Min(Math.Log(30 * Slices / _run.Goal), 36);

    /// <summary>
    /// The factor on the resolution beyond which a run would take too long. The slices shrink with its square, which costs
    /// a kernel on a line only the logarithm.
    /// </summary>
    public static double MostRefinement(TstgEngine engine, int dimension) =>
        engine == TstgEngine.Kernel && dimension == 1 ? 32 : 8;

    /// <summary>‖ψ(0) − SAψ(0)‖ on a pinned lattice, whose results are sums over it from the start.</summary>
    public double ExpansionError()
    {
        GaborLattice lattice = Settings.Lattice;
        double loss = 0.01 * _run.Goal;
        return !lattice.IsBounded ? 0 : lattice.Aliasing + new SparseAnalysis(lattice, _run.Workers)
            .Run(lattice.Oversample(Initial, -Math.Log(loss)), lattice, loss, new(lattice)).Outside;
    }

    /// <summary>
    /// The live Gaussians expected on average, or at the start. The swarm counted its cells down to a depth of about 9.
    /// </summary>
    public double Gaussians(bool atStart = false)
    {
        int d = _run.Problem.Dimension;
        double cells = Swarm.Cells * Math.Pow(Depth / 9, d) * Math.Pow(atStart ? 1 : Math.Max(Swarm.Stretch, 1), (d + 1) / 2.0);
        return Math.Min(cells, Box().Cells / 2) / Settings.Lattice.Sparsest.Weight;
    }

    // The overlap of two Gaussians falls as exp(−n²/4) over n widths. However loose the tolerance, the faces need some room.
    private PhaseBox Box()
    {
        PhaseBox box = Swarm.Box(_run.Problem.Initial, Depth, Math.Max(2 * Math.Sqrt(Depth), 6), Settings.Widths(), Margin);
        box = _run.Exits?.Shortened(box) ?? box;
        return box with { Position = [.. box.Position.Select((range, j) => _run.Hamiltonian.Periods[j] ?? range)] };
    }

    /// <summary>Gaussians that are wide beside a period would mostly carry images.</summary>
    private double LeastWidth(int axis) =>
        _run.Hamiltonian.Periods[axis] is { } period ? Math.Pow(WidthsInPeriod / period.Length, 2) : 0;

    /// <summary>
    /// Gaussians that match the potential's frequency neither spread nor breathe, and slightly narrower ones were measured to be
    /// cheapest. A strongly anharmonic potential wants up to three times that, so that the misfit m ∝ a^(−3/2) is small beside a.
    /// In free flight nothing is gained below the width at which they take the whole run to spread.
    /// </summary>
    private double SmoothWidth(double frequency, int axis)
    {
        double narrow = Math.Pow(Swarm.Misfit * Math.Pow(_initialWidths.Min(), 1.5) / MisfitPerWidth, 0.4), initial =
            _initialWidths[axis];
        double least = (1 + (0.4 / Math.Pow(_run.Problem.Dimension, 2))) * frequency;
        return Math.Max(Math.Clamp(narrow, least, 3 * frequency), Math.Min(initial, Math.Sqrt(initial / _run.Times.End)));
    }

    /// <summary>
    /// Detail under the initial state must be resolved from the start, or even the first energy would be wrong.
    /// </summary>
    private double RefinementUnder(Patch state, double[] widths, int axis, double most)
    {
        Sampling[] sampling =
            [.. widths.Zip(state.Axes, (width, band) => GaussianSampling.Of(width, _run.Goal, band.Spacing, 0))];
        double allowed = RoughnessShare * _run.Goal / _run.Times.End / widths.Length;
        return Math.Max(
            1, _run.Survey.Refinement(new GridDensity(state.Axes, state.Probability), sampling, axis, allowed, most));
    }

    private void RefuseLargeState(ScaledProblem problem)
    {
        double points = problem.Initial.Cells(Level);
        Require.That(
            points < Math.Min(MostInitialPoints, _run.MemoryLimit / BytesPerInitialPoint),
            $"The initial state alone needs {points:G2} grid points, too many for the memory. "
            + $"Make it less chirped or squeezed, or allow more memory.");
    }

    private void Refuse()
    {
        if (Swarm.Undefined is { } point)
        {
            throw RefusedException.Because(
                $"The potential or its curvature is not finite at {_run.Problem.Describe(point)}, where the initial state lies. "
                + $"Move the state, or mend the potential there.");
        }

        double floor = (5 * Rounding.PerSlice) + (Rounding.PerRadian * Swarm.Energy * _run.Times.End);
        Require.That(
            !(_run.Tolerance < floor),
            $"The tolerance {_run.Tolerance:G2} is below the rounding error of this run's phases, about {floor:G1}. "
            + $"Ask for {100 * floor:G1} or more.");
    }

    /// <summary>
    /// The cubic misfit m cancels between neighbours and leaves a defect of order m²/a. A share (aτ)⁴ of that survives the
    /// correction, and a share aτ the variational averages. The factors are fitted to the slices at which runs settle.
    /// </summary>
    private double AffordableSlice()
    {
        double frequency = Settings.Frequency, misfit =
            Swarm.Misfit * Math.Pow(_initialWidths.Min() / Settings.Widths().Min(), 1.5);
        double share = _run.Goal * frequency / (_run.Times.End * misfit * misfit);
        return Math.Max(Settings.Correction ? 0.8 * Math.Pow(share, 0.25) : share / 20, ShortestFirstSlice) / frequency;
    }
}
