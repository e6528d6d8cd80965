using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>Moves the Gaussians of all live coefficients, on all threads, and collects them in flocks along the way.</summary>
internal sealed unsafe class Flight
{
    /// <summary>Where a Gaussian's tail is probed for its defect, in standard deviations.</summary>
    public const double Tail = 4.5;

    private const int BatchSize = 128;
    private const int BatchesPerTask = 2;

    private readonly Workers _workers;
    private readonly WildLimits _limits;
    private readonly BatchPool[] _batches;
    private readonly (Leg Leg, int FirstRun)[] _legs = new (Leg, int)[2];
    private readonly Action<int, int> _fly;
    private double[] _wild = [];
    private int _legCount;
    private Coefficients? _source;
    private ThawedMotion? _motion;

    public Flight(Workers workers, WildLimits limits) =>
        (_workers, _limits, _batches, _fly) =
            (workers, limits, [.. Enumerable.Range(0, workers.Count).Select(_ => new BatchPool(BatchSize))], Fly);

    public CancellationToken Cancellation { get; set; }

    /// <summary>
    /// Appends the Gaussians to each leg's flock. Wild Gaussians lose their coefficients, whose norm is returned.
    /// </summary>
    public double Run(Coefficients source, ThawedMotion motion, params ReadOnlySpan<Leg> legs)
    {
        (_source, _motion, _legCount) = (source, motion, legs.Length);
        for (int i = 0; i < legs.Length; i++)
        {
            _legs[i] = (legs[i], legs[i].Target.Extend(source.Runs));
        }

        int tasks = (int)((source.Count + (BatchSize * BatchesPerTask) - 1) / (BatchSize * BatchesPerTask));
        Growth.Reserve(ref _wild, tasks);
        _workers.For(tasks, _fly);
        double wild = 0;
        foreach (double part in _wild.AsSpan(0, tasks))
        {
            wild += part;
        }

        return Math.Sqrt(wild / source.Frame.Weight);
    }

    private void Fly(int task, int worker)
    {
        Cancellation.ThrowIfCancellationRequested();
        var flight = new FlightTask(this, _batches[worker].For(_motion!), _source!, task);
        Lanes.Run(ref flight);
    }

    private readonly struct FlightTask(Flight owner, ThawedBatch batch, Coefficients source, int task) : IKernel
    {
        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int perBatch = BatchSize / T.Count, end = (int)Math.Min(source.Runs, (task + 1L) * perBatch * BatchesPerTask);
            double* misfit = stackalloc double[BatchSize];
            double wild = 0;
            for (int first = task * perBatch * BatchesPerTask; first < end; first += perBatch)
            {
                Load(first, end, T.Count);
                batch.Launch<T>();
                foreach (var (leg, firstRun) in owner._legs.AsSpan(0, owner._legCount))
                {
                    if (leg.Duration > 0)
                    {
                        batch.Advance<T>(leg.Duration, leg.Steps);
                    }

                    if (leg.DefectWeight != 0)
                    {
                        batch.Quadratic.Misfit<T>(Tail, misfit);
                    }

                    var lander = new Lander<T>(batch.Rows, source.Frame, leg, owner._limits);
                    for (int run = first, n = 0; run < Math.Min(end, first + perBatch); run++, n += T.Count)
                    {
                        fixed (double* coefficients = source.Values(run))
                        {
                            wild += lander.Land(n, coefficients, T.Load(misfit + n), firstRun + run);
                        }
                    }
                }
            }

            owner._wild[task] = wild;
        }

        [MethodImpl(Lanes.Hot)]
        private void Load(int first, int end, int lanes)
        {
            BatchRows rows = batch.Rows;
            for (int j = 0; j < rows.Dimension; j++)
            {
                double* position = rows.Position(j), momentum = rows.Momentum(j);
                double step = j == rows.Dimension - 1 ? source.Frame.Axes[j].Momentum.Spacing : 0;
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
