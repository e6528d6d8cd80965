using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Slicing;

/// <summary>The first choice of settings, and the work that they imply. The controller corrects whatever was misjudged.</summary>
internal sealed class Forecast
{
    private const double MostInitialPoints = 2e7;
    private const double LongestFirstSlice = 0.75;
    private const double MisfitPerWidth = 0.01;

    private readonly RunContext _run;
    private readonly double[] _initialWidths;

    public Forecast(RunContext run, Pins pins)
    {
        _run = run;
        ScaledProblem problem = run.Problem;
        Level = problem.Dimension == 1 ? 1e-17 : Math.Max(1e-5 * Tolerance, 1e-17);
        RefuseLargeState(problem);
        Initial = problem.Initial.Patches(Level);
        _initialWidths = [.. Initial[0].Axes.Select(axis => axis.Momentum.Length / axis.Position.Length)];
        Survey = new(problem.Potential, Initial, _initialWidths, run.Times.End);
        Refuse();

        // Gaussians that match the potential's frequency neither spread nor breathe. In free flight nothing is gained below the
        // width at which they take the whole run to spread.
        // A strongly anharmonic potential wants narrower ones, whose misfit m ∝ a^(−3/2) is small beside a.
        double narrow = Math.Pow(Survey.Misfit * Math.Pow(_initialWidths.Min(), 1.5) / MisfitPerWidth, 0.4);
        double[] widths = [.. Survey.Frequencies.Zip(_initialWidths, (frequency, initial) =>
            Math.Max(Math.Clamp(narrow, (1 + (0.4 / (problem.Dimension * problem.Dimension))) * frequency, 3 * frequency),
                Math.Min(initial, Math.Sqrt(initial / run.Times.End))))];
        Settings = new(pins, problem.Potential, widths, 16);
        double slice = AffordableSlice();
        Settings.Slice = pins.Method.Slice ?? Math.Min(Math.Min(slice, LongestFirstSlice / Settings.Frequency), run.Times.Every);
        IsRoomy = slice > 2 * run.Times.Every;
        Settings.Substep = pins.Method.Substep ?? 0.25 / Settings.Frequency;
        Settings.SetLattice(widths, Frame.RedundancyFor(0.2 * Tolerance / Slices, problem.Dimension));
        Outset = (Box(), Settings.Frame);
    }

    public Survey Survey { get; }

    public Settings Settings { get; }

    /// <summary>The box and the lattice as first chosen. A stepper that is restored later must be made from the same.</summary>
    public (PhaseBox Box, Frame Frame) Outset { get; }

    /// <summary>Whether the outputs are expected to keep the slices far shorter than the tolerance would.</summary>
    public bool IsRoomy { get; }

    /// <summary>The initial state, cut at <see cref="Level"/> times its peak.</summary>
    public IReadOnlyList<Patch> Initial { get; }

    public double Level { get; }

    /// <summary>
    /// With no tolerance, what is left open is chosen as for one that is as tight as the dimension makes affordable.
    /// </summary>
    public double Tolerance => _run.Tolerance ?? _run.Problem.Dimension switch { 1 => 1e-10, 2 => 1e-9, _ => 1e-5 };

    public double Slices => _run.Times.End / Math.Min(Settings.Slice, _run.Times.Every);

    /// <summary>ln(1/amplitude) at the level to which the state must be followed.</summary>
    public double Depth => Math.Min(Math.Log(30 * Slices / Tolerance), 36);

    /// <summary>The box that the state is expected to fill, with the Gaussians that expand it.</summary>
    private PhaseBox Box()
    {
        // The scouts reach to about four widths from the state's centre, and the tails 2√depth.
        double beyond = Math.Max((2 * Math.Sqrt(Depth)) - 4, 2);
        PhaseBox paths = Survey.Box(faint: 1e-6).Union(_run.Problem.Initial.Extent(0.1)),
            start = _run.Problem.Initial.Extent(Math.Exp(-Depth));
        double[] units = [.. Settings.Widths().Select(Math.Sqrt)];
        return new(
            [.. units.Select((unit, j) => paths.Position[j].Widen(beyond / unit).Union(start.Position[j].Widen(2 / unit)))],
            [.. units.Select((unit, j) => paths.Momentum[j].Widen(beyond * unit).Union(start.Momentum[j].Widen(2 * unit)))]);
    }

    /// <summary>‖ψ(0) − SAψ(0)‖ on a pinned lattice, whose results are sums over it from the start.</summary>
    public double ExpansionError()
    {
        Frame frame = Settings.Frame;
        double loss = 0.01 * Tolerance;
        return !frame.IsBounded ? 0 : frame.Aliasing
            + new SparseAnalysis(frame, _run.Workers).Run(frame.Oversample(Initial, -Math.Log(loss)), frame, loss, new(frame))
                .Outside;
    }

    /// <summary>The live Gaussians expected on average, or at the start.</summary>
    public double Gaussians(bool atStart = false)
    {
        int d = _run.Problem.Dimension;
        double cells = Survey.Cells * Math.Pow(Depth / 9, d) * Math.Pow(atStart ? 1 : Math.Max(Survey.Stretch, 1), (d + 1) / 2.0);
        return Math.Min(cells, Box().Cells / 2) / Settings.Frame.Weight;
    }

    private void RefuseLargeState(ScaledProblem problem)
    {
        IEnumerable<WaveFunction> parts = problem.Initial is Superposition sum
            ? sum.Terms.Select(term => term.Packet)
            : [problem.Initial];
        double points = parts.Sum(part => part.Extent(Level).Cells);
        if (!(points < Math.Min(MostInitialPoints, _run.MemoryLimit / 200.0)))
        {
            throw RefusedException.Because(
                $"The initial state alone needs {points:G2} grid points, too many for the memory. "
                + $"Make it less chirped or squeezed, or allow more memory.");
        }
    }

    private void Refuse()
    {
        if (Survey.Undefined is { } point)
        {
            throw RefusedException.Because(
                $"The potential or its curvature is not finite at {_run.Problem.Describe(point)}, where the initial state lies. "
                + $"Move the state, or mend the potential there.");
        }

        double floor = 2e-14 + (2e-16 * Survey.Energy * _run.Times.End);
        if (_run.Tolerance < floor)
        {
            throw RefusedException.Because(
                $"The tolerance {_run.Tolerance:G2} is below the rounding error of this run's phases, about {floor:G1}. "
                + $"Ask for {100 * floor:G1} or more.");
        }
    }

    /// <summary>
    /// The cubic misfit m cancels between neighbours and leaves a defect of order m²/a. A share (aτ)⁴ of that survives the
    /// correction, and a share aτ the variational averages.
    /// </summary>
    private double AffordableSlice()
    {
        double frequency = Settings.Frequency,
            misfit = Survey.Misfit * Math.Pow(_initialWidths.Min() / Settings.Widths().Min(), 1.5);
        double share = Tolerance * frequency / (_run.Times.End * misfit * misfit);
        return Math.Max(Settings.Correction ? 0.8 * Math.Pow(share, 0.25) : share / 20, 1e-4) / frequency;
    }
}
