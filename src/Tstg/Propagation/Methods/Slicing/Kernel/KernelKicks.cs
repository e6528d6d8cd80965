using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// Couplings and fields between the kernels, which are those of the static surfaces. All kicks are a whole number of slices
/// apart, a power of two, so that one power of each kernel serves. The companion halves both the slices and the time between
/// kicks.
/// </summary>
internal sealed class KernelKicks
{
    // A run with more kicks than this would take too long.
    private const double MostKicks = 4e6;

    // The share of the allowance for cutting off the state's ends, beyond which a product with a kernel then costs nothing.
    private const double Cut = 0.005;

    // The widths of momentum by which one kick may move the state.
    private const double Room = 3;

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly SplittingScheme _scheme;
    private readonly Kicker _kicker;
    private readonly KickSurvey _survey;

    private KernelKicks(RunContext run, Settings settings)
    {
        bool commutes = run.Hamiltonian.Rest.Commutes();
        (_run, _settings, _scheme) = (run, settings, commutes ? SplittingScheme.Simpson : SplittingScheme.Commensurate);
        (_kicker, _survey, Group) =
            (new(run.Hamiltonian.Rest, run.Hamiltonian.Static, commutes), new(run), (int)Math.Round(1 / _scheme.Drifts[0]));
    }

    /// <summary>The gaps between kicks that make one step.</summary>
    public int Group { get; }

    /// <summary>The slices that are taken for each that the run advances.</summary>
    public double Detour => _scheme.Drifts.Sum(Math.Abs);

    /// <summary>The time between the kicks of the last stride; 0 if it had none.</summary>
    public double Gap { get; set; }

    /// <summary>What the last stride has left out.</summary>
    public double Dropped { get; private set; }

    /// <summary>What its kicks may have missed.</summary>
    public double Unseen { get; private set; }

    private StepLimits Limits =>
        new(_scheme.Order, Aim: 1, LeastFactor: 0.1, Shortest: _run.Times.End / MostKicks)
        {
            Following = new(1, 2),
            Patience = 12,
        };

    public static KernelKicks? Of(RunContext run, Settings settings) =>
        !run.Hamiltonian.Rest.IsEmpty ? new(run, settings) : null;

    /// <summary>What kicks add to the cost of a time.</summary>
    public static double Seconds(RunContext run, Settings settings, KernelBox box, double time)
    {
        const double KicksPerGap = 3, StridesPerGap = 0.6;
        double gap = Math.Min(Math.Min(settings.Kicks.Length, box.Stride / 2), run.Times.Every / 2);
        return run.Hamiltonian.Rest.IsEmpty ? 0
            : time / gap * ((StridesPerGap * run.Hamiltonian.Surfaces * box.SecondsPerStride())
            + (KicksPerGap * box.Points * Pace.SecondsPerPoint(run.Hamiltonian.Rest)));
    }

    /// <summary>The group times the least power of two that gives as many slices.</summary>
    public long RoundUp(long slices) => Group * (long)BitOperations.RoundUpToPowerOf2((ulong)((slices + Group - 1) / Group));

    /// <summary>Likewise at most as many, but never less than a group.</summary>
    public long RoundDown(double slices) => (long)Group << BitOperations.Log2((ulong)Math.Clamp(slices / Group, 1, 1e17));

    /// <summary>The runs a stride later.</summary>
    /// <param name="matrices">The matrices.</param>
    /// <param name="runs">The runs.</param>
    /// <param name="stride">The stride.</param>
    /// <param name="longest">The longest time between kicks.</param>
    /// <param name="watch">Sees the companion, with a spare column, in each step. A kick can take it to an edge at once.</param>
    public ComparedRuns Advance(
        KernelStride matrices, ComparedRuns runs, Stride stride, double longest, Action<Block, Block, Workers> watch)
    {
        var (grid, clock) = (runs.Result.Axes, _run.ClockOf(stride));
        if (_survey.Quiet(stride, [.. grid.Select(axis => axis.Position)]) is { } quiet)
        {
            (Gap, Unseen, Dropped) = (0, 0, quiet);
            return matrices.Advance(runs, stride.Steps);
        }

        double most = _settings.Slice.IsPinned ? 0 : Math.Min(_settings.Kicks.Length, longest) * (1 + 1e-9);
        long between = Math.Min(stride.Steps, RoundDown(Group * most / stride.Step)) / Group;
        long steps = stride.Steps / Group / between;
        Gap = between * stride.Step;
        double[][] nodes = _run.Hamiltonian.Nodes(grid);
        var flows = ((int[])[0, 1]).Select(n =>
            (Ahead: matrices.Flow(n, between), Back: Detour > 1 ? matrices.Flow(n, -between) : null)).ToArray();
        var dropped = new double[2];
        double faint = Cut * stride.Allowed / ((steps * _scheme.Drifts.Length) + 1);
        Block[] images = matrices.Products(2, (task, workers) =>
        {
            int n = 1 - task, stages = 0;
            Block state = (n == 0 ? runs.Result.Values : runs.Companion).Copy(), spare = new(state.Rows, 1);
            foreach (Stage stage in Stage.Of(_scheme, stride.Length, steps << n))
            {
                _run.Cancellation.ThrowIfCancellationRequested();
                for (int k = (int)Math.Round(Math.Abs(stage.Drift) * (1 << n) / Gap); k > 0; k--)
                {
                    (stage.Drift > 0 ? flows[n].Ahead : flows[n].Back!).Apply(state, spare, workers);
                    (state, spare) = (spare, state);
                }

                _kicker.Apply(nodes, state, stage, clock, workers);
                double cut = CutEnds(runs.Result with { Values = state }, faint);
                dropped[n] += cut;
                if (n == 1 && stages++ % (2 * _scheme.Drifts.Length) == _scheme.Drifts.Length)
                {
                    watch(state, spare, workers);
                }
            }

            return state;
        });
        Dropped = dropped[0];
        ComparedRuns next = runs.After(images[1], images[0]);
        Unseen = _survey.Resonance(nodes, i => Math.Max(runs.Result.Probability(i), next.Result.Probability(i)), stride, Gap)
            + _survey.Thrown(
            _run.Hamiltonian.Rest, runs.Result, stride, Gap, [.. _settings.Widths().Select(a => Room * Math.Sqrt(a))])
            + _run.Swept(stride, Gap, () =>
            Spectrum.Extent(runs.Result, _run.Goal).Union(Spectrum.Extent(next.Result, _run.Goal)).Position);
        return next;
    }

    /// <summary>The kicks are to blame for an error unless the last stride's slices alone make a good part of it.</summary>
    public bool AreToBlame(KernelStride matrices, Patch state, Stride stride, double error)
    {
        const double GoodPart = 0.3;
        long between = (long)Math.Round(Gap / stride.Step);
        var flows = ((int[])[0, 1]).Select(n => matrices.Flow(n, between)).ToArray();
        Block[] images = matrices.Products(2, (n, workers) =>
            Enumerable.Range(0, (int)(stride.Steps / between) << n).Aggregate(state.Values, (values, _) =>
                flows[n].Apply(values, workers)));
        return new ComparedRuns(state with { Values = images[0] }, images[1]).Error < GoodPart * error;
    }

    /// <summary>Doubles the time between kicks if the last stride has stood with this little of its allowance.</summary>
    public void Follow(double excess)
    {
        if (Gap > 0)
        {
            _settings.Kicks.Follow(Gap, excess, Limits);
        }
    }

    /// <summary>Brings the kicks closer together, and with them the slices if they must.</summary>
    /// <param name="excess">Their error over what it may be.</param>
    /// <param name="rate">See <see cref="Controller.RateOf"/>.</param>
    public Remedy Shorten(double excess, double rate)
    {
        const double Halving = 0.5;
        if (!_settings.Kicks.Shorten(Gap, excess, rate, Limits, Halving))
        {
            return Remedy.Exhausted;
        }

        _settings.Slice.Length = Math.Min(_settings.Slice.Length, _settings.Kicks.Length);
        return Remedy.Refined;
    }

    /// <summary>Clears the ends of each layer, up to this norm in all, and returns the norm cleared.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double CutEnds(Patch state, double most)
    {
        double[] re = state.Values.Re, im = state.Values.Im;
        double allowed = most * most / (2 * state.Layers * state.Cell), all = 0;
        for (int end = 0, size = Patch.Size(state.Axes); end < 2 * state.Layers; end++)
        {
            double sum = 0;
            for (int n = 0, step = end % 2 == 0 ? 1 : -1, i = (end / 2 * size) + (end % 2 * (size - 1)); n < size; n++, i += step)
            {
                if (sum + (re[i] * re[i]) + (im[i] * im[i]) is var more && !(more <= allowed))
                {
                    break;
                }

                (sum, re[i], im[i]) = (more, 0, 0);
            }

            all += sum;
        }

        return Math.Sqrt(state.Cell * all);
    }
}
