using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Driver;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Trains;

/// <summary>
/// Makes the grids and the coupling of a run, at its start and whenever the state outgrows them, within the limits.
/// </summary>
internal sealed class TrainSetup(RunContext context, int maxRank)
{
    /// <summary>The rounding error of one pass over one coordinate.</summary>
    public const double Rounding = 1e-14;

    private const string Remedy = "Loosen the tolerance or shorten the run.";
    private const string TooWide = "The state is spread too widely in it, or the potential has a kink or falls without bound.";
    private const double InitialShare = 0.01;
    private const double CouplingShare = 0.002;

    // The first leg is kept to this phase from the coupling: one that is far too long would take long to fail.
    private const double FirstPhase = 0.15;

    public SplitPotential Split { get; } = new(context.Problem);

    public int MaxRank => maxRank;

    /// <summary>The accuracy to which given states become trains.</summary>
    public double StateAccuracy => InitialShare * context.Tolerance!.Value;

    /// <summary>About the memory that two passages at once need for a state of this shape.</summary>
    public static double Bytes(Train state, int couplingRank)
    {
        const double Entry = 16, StatesHeld = 16, Kernels = 36, Runtime = 1e8;
        double rank = state.Rank + Lanes.Widest, cores = state.Cores.Sum(core => (double)core.Left * core.Size * core.Right);
        double work = 4 * (couplingRank + 2) * rank * rank * (state.Dimension + (2 * state.BasisSize));
        return Runtime
            + (Entry * ((StatesHeld * cores) + work + (Kernels * state.Bases.Sum(basis => Math.Pow(basis.Columns, 2)))));
    }

    public TrainRun Begin(WaveTrain initial, TensorTrainMethod method)
    {
        double level = StateAccuracy / 10 / Math.Sqrt(initial.Axes.Length);
        PhaseBox box = new TrainState(initial.Axes, initial.Train.Round(0)).Extent(level);
        Line[] lines = [.. Split.Cuts.Select((cut, j) => Line.Around(cut, box.Position[j], box.Momentum[j]))];
        var (state, lost) = Move(initial.Train.Round(0), initial.Axes, lines);
        double accuracy = CouplingShare * context.Tolerance!.Value / context.Times.End;
        Coupling coupling = Couple(Array.ConvertAll(lines, line => line.Axis), state.Distributions(), accuracy);
        double leg = 2 * method.Step ?? Math.Min(context.Times.Every, FirstPhase / coupling.Strength(state));
        Pace pace = new(method.Order ?? (method.Step is null ? 2 : 4), leg);
        double missed = initial.Error + context.SamplingError() + lost;
        return new(state, lines, coupling, pace, new() { Initial = missed, Rounding = Rounding * lines.Length }, 0);
    }

    /// <summary>The run on other lines.</summary>
    public TrainRun Regrid(TrainRun run, Line[] lines)
    {
        Band[] axes = Array.ConvertAll(lines, line => line.Axis);
        if (axes.SequenceEqual(run.Axes))
        {
            return run with { Lines = lines };
        }

        var (state, lost) = Move(run.State, run.Axes, lines);
        double[][] visited =
            [.. axes.Select((axis, j) => axis == run.Lines[j].Axis ? run.Coupling.Visited[j] : state.Distribution(j))];
        Coupling coupling = Couple(axes, visited, run.Coupling.Accuracy);
        return run with { State = state, Lines = lines, Coupling = coupling, Error = run.Error.Plus(new() { Lost = lost }) };
    }

    /// <summary>The run with a coupling that is also accurate where these states are, and tighter by this factor.</summary>
    public TrainRun Recouple(TrainRun run, IReadOnlyList<SchmidtTrain> states, double tightening)
    {
        double[][] visited = [.. run.Coupling.Visited.Select((old, j) => Draws.Normalised(
            states.Aggregate(old, (sum, state) => [.. sum.Zip(state.Distribution(j), (p, q) => p + q)])))];
        return run with { Coupling = Couple(run.Axes, visited, run.Coupling.Accuracy * tightening) };
    }

    public Coupling Couple(Band[] axes, double[][] visited, double accuracy) =>
        new(Split, axes, visited, accuracy, maxRank, context.Cancellation);

    public void CheckMemory(Train state, int couplingRank)
    {
        if (Bytes(state, couplingRank) is var bytes && bytes > context.MemoryLimit)
        {
            throw new CannotContinueException(
                $"Rank {state.Rank} needs {bytes / 1e6:F0} MB, more than {context.MemoryLimit / 1e6:F0} MB. {Remedy}");
        }
    }

    private static (SchmidtTrain State, double Lost) Move(SchmidtTrain state, Band[] from, Line[] lines)
    {
        double lost = 0;
        return (state.Map(Project), lost);

        Block Project(Block basis, int j)
        {
            Band to = lines[j].Axis;
            if (to.Points > Line.MostPoints)
            {
                throw new CannotContinueException(
                    $"Coordinate {j + 1} needs {to.Points} grid points, more than {Line.MostPoints}. {TooWide} {Remedy}");
            }

            if (to == from[j])
            {
                return basis;
            }

            Block moved = basis.Times(WaveTrain.Projection(from[j], to));
            lost += Blas.Distance(moved.ScaleRows(state.Modes[j]).Times(WaveTrain.Projection(to, from[j])), state.Orbitals(j));
            return moved;
        }
    }
}
