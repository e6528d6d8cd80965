using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>Moves the Gaussians of all live coefficients, on all threads, and collects them in sums along the way.</summary>
internal sealed unsafe class ThawedFlow
{
    /// <summary>Where a Gaussian's tail is probed for its defect, in standard deviations.</summary>
    public const double Tail = 4.5;

    private const int BatchSize = 128;
    private const int BatchesPerTask = 2;

    private readonly DivergenceLimits _limits;
    private readonly BatchPool[] _batches;
    private readonly (SumTerm Term, int FirstRun)[] _parts = new (SumTerm, int)[2];
    private readonly OrderedSum<double> _move;
    private int _partCount;
    private Coefficients? _source;
    private ThawedMotion? _motion;

    public ThawedFlow(Workers workers, DivergenceLimits limits) =>
        (_limits, _batches, _move) =
            (limits, [.. Enumerable.Range(0, workers.Count).Select(_ => new BatchPool(BatchSize))], new(workers, Move));

    public CancellationToken Cancellation { get; set; }

    /// <summary>
    /// Appends the Gaussians to each part's sum. Gaussians that diverge lose their coefficients, whose norm is returned.
    /// </summary>
    public double Run(Coefficients source, ThawedMotion motion, params ReadOnlySpan<SumTerm> parts)
    {
        (_source, _motion, _partCount) = (source, motion, parts.Length);
        for (int i = 0; i < parts.Length; i++)
        {
            _parts[i] = (parts[i], parts[i].Target.Extend(source.Runs));
        }

        int tasks = (int)((source.Count + (BatchSize * BatchesPerTask) - 1) / (BatchSize * BatchesPerTask));
        return Math.Sqrt(_move.Over(tasks) / source.Lattice.Weight);
    }

    private double Move(int task, int worker)
    {
        Cancellation.ThrowIfCancellationRequested();
        var loop = new FlowLoop(this, _batches[worker].For(_motion!), _source!, task);
        Lanes.Run(ref loop);
        return loop.Diverged;
    }

    private struct FlowLoop(ThawedFlow owner, ThawedBatch batch, Coefficients source, int task) : IVectorLoop
    {
        public double Diverged;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int perBatch = BatchSize / T.Count, end = (int)Math.Min(source.Runs, (task + 1L) * perBatch * BatchesPerTask);
            double* misfit = stackalloc double[BatchSize];
            for (int first = task * perBatch * BatchesPerTask; first < end; first += perBatch)
            {
                Load(first, end, T.Count);
                batch.Launch<T>();
                foreach (var (part, firstRun) in owner._parts.AsSpan(0, owner._partCount))
                {
                    if (part.Duration > 0)
                    {
                        batch.Advance<T>(part.Duration, part.Steps);
                    }

                    if (part.DefectWeight != 0)
                    {
                        batch.Quadratic.Misfit<T>(Tail, misfit);
                    }

                    var recorder = new ThawedRecorder<T>(batch.Rows, source.Lattice, part, owner._limits);
                    for (int run = first, n = 0; run < Math.Min(end, first + perBatch); run++, n += T.Count)
                    {
                        fixed (double* coefficients = source.Values(run))
                        {
                            Diverged += recorder.Record(n, coefficients, T.Load(misfit + n), firstRun + run);
                        }
                    }
                }
            }
        }

        [MethodImpl(Lanes.Hot)]
        private readonly void Load(int first, int end, int lanes)
        {
            BatchRows rows = batch.Rows;
            for (int j = 0; j < rows.Dimension; j++)
            {
                double* position = rows.Position(j), momentum = rows.Momentum(j);
                double step = j == rows.Dimension - 1 ? source.Lattice.Axes[j].Momentum.Spacing : 0;
                for (int n = 0, next = first; n < BatchSize; n += lanes, next++)
                {
                    int run = Math.Min(next, end - 1);
                    double q = source.Position(run, j), p = source.Momentum(run, 0, j);
                    for (int lane = 0; lane < lanes; lane++)
                    {
                        (position[n + lane], momentum[n + lane]) = (q, p + (lane * step));
                    }
                }
            }
        }
    }
}
