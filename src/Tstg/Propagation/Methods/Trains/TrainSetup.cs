using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
using Tstg.States;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>
/// Makes the grids and the coupling of a run, at its start and whenever the state outgrows them, within the limits.
/// </summary>
internal sealed class TrainSetup(RunContext context, int maxRank)
{
    private const string Remedy = "Loosen the tolerance or shorten the run.";
    private const string TooWide = "The state is spread too widely in it, or the potential has a kink or falls without bound.";

    // The shares of the tolerance for the initial state, and for the coupling's train as it is first made.
    private const double InitialShare = 0.01;
    private const double CouplingShare = 0.002;

    public SplitPotential Split { get; } = new(context.Problem);

    public int MaxRank => maxRank;

    /// <summary>The accuracy to which given states become trains.</summary>
    public double StateAccuracy => InitialShare * context.Goal;

    /// <summary>About the memory that two passages at once need for a state of this shape.</summary>
    public static double Bytes(Train state, int couplingRank)
    {
        const double Entry = 16, StatesHeld = 16, Kernels = 36, Garbage = 3e7;
        double rank = state.Rank + Lanes.Widest, cores = state.Cores.Sum(core => (double)core.Left * core.Size * core.Right);
        double work = 4 * (couplingRank + 2) * rank * rank * (state.Dimension + (2 * state.BasisSize));
        return Garbage
            + (Entry * ((StatesHeld * cores) + work + (Kernels * state.Bases.Sum(basis => Math.Pow(basis.Columns, 2)))));
    }

    public static Message Escapes() =>
        $"The state leaves its grids within one step, or the potential is not finite or far too steep near it. "
        + $"Leave the step automatic, or soften the potential's singularities.";

    /// <summary>The initial state on lines that hold it and resolve the potential under it. Its errors are charged.</summary>
    public TrainRun Begin(WaveTrain initial)
    {
        RankLimitException.ThrowIfAbove(initial.Train.Rank, maxRank);
        SchmidtTrain given = initial.Train.Round(0);
        PhaseBox box = new TrainState(initial.Axes, given).Extent(StateAccuracy / 10 / Math.Sqrt(initial.Axes.Length));
        Line[] lines = [.. Split.Cuts.Select((cut, j) => Line.Around(cut, box.Position[j], box.Momentum[j]))];
        double allowed = Allowance.Shares.Of(Cause.Roughness) * context.Goal / context.Times.End;
        lines = new TrainSurvey(context, lines, [Move(given, initial.Axes, lines).State], 0).Resolving(allowed);
        var (state, lost) = Move(given, initial.Axes, lines);
        context.Budget.Initial = initial.Error + context.SamplingError() + lost;
        context.Budget.Spend(Cause.Rounding, Rounding.PerSweep * lines.Length);
        double accuracy = CouplingShare * context.Goal / context.Times.End;
        return new(state, lines, Couple(Array.ConvertAll(lines, line => line.Axis), state.Distributions(), accuracy));
    }

    /// <summary>The run on other lines. What they cannot hold is charged.</summary>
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
        context.Budget.Spend(Cause.Edge, lost);
        return new(state, lines, Couple(axes, visited, run.Coupling.Accuracy));
    }

    /// <summary>The run with a coupling that is also accurate where these states are, and tighter by this factor.</summary>
    public TrainRun Recouple(TrainRun run, IReadOnlyList<SchmidtTrain> states, double tightening)
    {
        double[][] visited = [.. run.Coupling.Visited.Select((old, j) => Draws.Normalised(
            states.Aggregate(old, (sum, state) => [.. sum.Zip(state.Distribution(j), (p, q) => p + q)])))];
        return run with { Coupling = Couple(run.Axes, visited, run.Coupling.Accuracy * tightening) };
    }

    public Coupling Couple(Band[] axes, double[][] visited, double accuracy) =>
        Guard(() => new Coupling(Split, axes, visited, accuracy, maxRank, context.Cancellation));

    /// <summary>Does work on trains, and says what its failure means for the run.</summary>
    public T Guard<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (RankLimitException)
        {
            throw new CannotContinueException(
                $"The tolerance needs a rank above {maxRank}. "
                + $"Loosen the tolerance, raise the largest rank, or list strongly coupled coordinates next to each other.");
        }
        catch (InsufficientMemoryException fault)
        {
            throw new CannotContinueException($"{fault.Message} Use another method.");
        }
        catch (ArithmeticException)
        {
            throw new CannotContinueException(Escapes());
        }
    }

    public void CheckMemory(Train state, int couplingRank)
    {
        if (Bytes(state, couplingRank) is var bytes && bytes > context.MemoryLimit)
        {
            throw new CannotContinueException(
                $"Rank {state.Rank} needs {bytes / 1e6:F0} MB, and {context.MemoryLimit / 1e6:F0} MB are left for it. "
                + $"Allow more memory, loosen the tolerance or shorten the run.");
        }
    }

    private static (SchmidtTrain State, double Lost) Move(SchmidtTrain state, Band[] from, Line[] lines)
    {
        double lost = 0;
        Regridding forth = new(), back = new();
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

            Block moved = forth.Apply(basis, from[j], to);
            lost += Blas.Distance(back.Apply(moved.ScaleRows(state.Modes[j]), to, from[j]), state.Orbitals(j));
            return moved;
        }
    }
}
