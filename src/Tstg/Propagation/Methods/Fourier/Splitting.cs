using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>
/// exp(−ih(T + V)) as kicks exp(−i bh V) at the points and drifts exp(−i ah T) at the wave numbers. With the state written as
/// w(x − origin)·exp(i carrier·(x − origin)), a kick may also change the carrier and a drift the origin, exactly and at no cost.
/// </summary>
internal sealed class Splitting(RunContext run, FourierGrid grid, Workers workers)
{
    // The points in one thread's share of a kick.
    private const int Chunk = 4096;

    private readonly Dictionary<(int Axis, double Shift, double Time, double Carrier), double[]> _drifts = [];

    /// <summary>The time at which the stages begin.</summary>
    public Clock Start { get; init; }

    /// <summary>The envelope after some stages on a grid that stands still. The watch sees it at every kick and drift.</summary>
    public Block Evolve(Block start, IEnumerable<Stage> stages, bool staggered, EdgeWatch? watch) =>
        Evolve(start, [.. stages.Select(stage => (stage, grid.Axes))], staggered, watch, moves: false);

    /// <summary>The same on a grid that may be somewhere else after each stage.</summary>
    public Block Evolve(Block start, (Stage Stage, Band[] After)[] stages, bool staggered, EdgeWatch? watch, bool moves)
    {
        Block values = start.Copy();
        Band[] axes = staggered ? grid.Staggered : grid.Axes;
        Drift(values, grid.Axes, axes, 0);
        foreach (var (stage, after) in stages)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            Band[] next = !moves ? axes : staggered ? FourierGrid.Stagger(after) : after;
            Drift(values, axes, next, stage.Drift, watch);
            watch?.SeePoints(values);
            if (moves)
            {
                Kick(values, axes, next, run.Hamiltonian.Potential.AtTime(Start.After(stage.Time).Reading), stage.Kick);
            }
            else if (run.Hamiltonian.Rest.IsEmpty)
            {
                Kick(values, grid.Potential(staggered), stage.Kick);
            }
            else
            {
                grid.Kick(values, staggered, stage, Start, workers);
            }

            axes = next;
        }

        Drift(values, axes, stages[^1].After, 0);
        return values;
    }

    /// <summary>Moves freely for a time, and on to the origins of another grid, but with the carriers of the first.</summary>
    public void Drift(Block values, Band[] from, Band[] to, double time, EdgeWatch? watch = null)
    {
        for (int j = 0; j < from.Length; j++)
        {
            // The phase −t(c + k)²/2 + (c + k)·shift, for k = m·unit.
            double c = from[j].Carrier, shift = to[j].Origin - from[j].Origin, unit = from[j].Momentum.Length / from[j].Points;
            if (time == 0 && shift == 0)
            {
                continue;
            }

            if (!_drifts.TryGetValue((j, shift, time, c), out double[]? factors))
            {
                factors = grid.Fft.Phases(j, c * (shift - (time * c / 2)), unit * (shift - (time * c)), -time * unit * unit / 2);
                _ = shift == 0 && _drifts.TryAdd((j, shift, time, c), factors);
            }

            var rims = grid.Fft.Filter(values, j, factors, watch is null ? null : grid.Rims[j], workers);
            watch?.SeeWaveNumbers(j, rims);
        }
    }

    /// <summary>The phases are computed afresh, since tables of them would take ten times the state's memory.</summary>
    public void Kick(Block values, double[] potential, double time) => workers.For((values.Rows + Chunk - 1) / Chunk, (task, _) =>
        Blas.Turn(
            values.RowRange(task * Chunk, Math.Min(Chunk, values.Rows - (task * Chunk))), potential.AsSpan(task * Chunk), -time));

    /// <summary>Kicks at the points of the second grid, and changes from the carriers of the first to its own.</summary>
    private void Kick(Block values, Band[] from, Band[] to, Potential potential, double time)
    {
        double[][] nodes = Array.ConvertAll(to, axis => axis.Nodes());
        double[] slopes = [.. to.Zip(from, (after, before) => (after.Carrier - before.Carrier) * after.Spacing)];
        double ceiling = run.Problem.Ceiling.On(to);
        int last = to[^1].Points, share = to.Length == 1 ? Chunk : Math.Max(1, Chunk / last) * last;
        workers.For((values.Rows + share - 1) / share, (task, _) =>
        {
            int first = task * share, count = Math.Min(share, values.Rows - first);
            Span<double> angles = count <= Chunk ? stackalloc double[count] : new double[count];
            GridPotential.Evaluate(potential, nodes, first, angles);
            Angles(angles, first, to, slopes, time, ceiling);
            Blas.Turn(values.RowRange(first, count), angles, -1);
        });
    }

    [MethodImpl(Lanes.Hot)]
    private static void Angles(Span<double> potential, int first, Band[] axes, double[] slopes, double time, double ceiling)
    {
        for (int done = 0; done < potential.Length;)
        {
            var (angle, slope, rest) = (0.0, slopes[^1], first + done);
            int end = Math.Min(potential.Length, done + axes[^1].Points - (rest % axes[^1].Points));
            for (int j = axes.Length - 1; j >= 0; rest /= axes[j--].Points)
            {
                angle += slopes[j] * (rest % axes[j].Points);
            }

            for (int i = 0; done < end; done++, i++)
            {
                double v = potential[done];
                potential[done] = angle + (i * slope) + (v > double.NegativeInfinity ? time * (v < ceiling ? v : ceiling) : 0);
            }
        }
    }
}
