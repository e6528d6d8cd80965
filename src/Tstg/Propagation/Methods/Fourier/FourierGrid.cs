using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Fourier;

/// <summary>A periodic grid with its tables, each of which is made when it is first needed.</summary>
/// <param name="run">The run.</param>
/// <param name="axes">The grid.</param>
/// <param name="before">A grid of the same shape, if there is one.</param>
internal sealed class FourierGrid(RunContext run, Band[] axes, FourierGrid? before = null)
{
    // For one, two and three coordinates. No sum or difference of the shares is near a whole number, so no first alias of a
    // feature looks the same on both grids, whichever way the feature runs.
    private static readonly double[][] Staggers = [[PatchSampling.Stagger], [0.42, 0.26], [0.45, 0.24, 0.115]];

    private readonly Lazy<GridTables> _potential = new(() => new(run, axes, Stagger(axes)));
    private GridObserver? _observer;
    private EvidentDetail[]? _evident;

    public Band[] Axes => axes;

    /// <summary>The twin grid with every point moved by a share of a cell, which aliases with other phases.</summary>
    public Band[] Staggered => Stagger(axes);

    public Fft Fft { get; } = before?.Fft ?? Fft.Of([.. axes.Select(axis => axis.Points)]);

    /// <summary>For each axis, the places of the wave numbers on its rims.</summary>
    public int[][][] Rims => field ??= [.. axes.Select((axis, j) => Fft.Rims(j, EdgeWatch.RimOf(axis.Points)))];

    public int Size => Fft.Size;

    /// <summary>The points where V is not finite. They get no kick, so the state must vanish there.</summary>
    public int[] Undefined => _potential.Value.Undefined;

    /// <summary>The points beside a break of a static entry; none if they are too many to average.</summary>
    public int[] NearBreaks => [.. _potential.Value.Entries.SelectMany(entry => entry.Jumps.Keys)];

    /// <summary>The static surfaces, in layers, cut at their ceiling.</summary>
    public double[] Potential(bool staggered) => _potential.Value.Surfaces[staggered ? 1 : 0];

    /// <summary>Kicks by all of V, whose static entries come from tables.</summary>
    public void Kick(Block values, bool staggered, Stage stage, Clock start, Workers workers) =>
        _potential.Value.Kick(values, staggered, stage, start, workers);

    /// <summary>A density under which only such detail of V counts as the grid's own points give no sign of.</summary>
    public IDensity Density(Func<int, double> probability) =>
        new GridDensity(axes, probability, point => (_evident ??= [.. _potential.Value.Entries.Select(entry =>
            new EvidentDetail(axes, entry.Values[0], entry.Jumps))]).Sum(entry => entry[point]));

    public IMeasurable[] Observe(Block values, double time)
    {
        bool isAveraged = run.Hamiltonian.MayBreak([.. axes.Select(axis => axis.Position)]) && before is null;
        _observer ??= new(
            run.Problem, axes, isAveraged && _potential.Value.Entries.Any(entry => entry.Jumps.Count > 0) ? Potential(false)
                : null);
        return _observer.Observe(values, run.Budget.Used, time);
    }

    /// <summary>How far ⟨V⟩ differs between the grid and its staggered twin, beyond rounding.</summary>
    public double QuadratureError(Block envelope)
    {
        var (own, moved) = (new Patch(axes, envelope), new Patch(axes, envelope.Copy()));
        new Splitting(run, this, run.Workers).Drift(moved.Values, axes, Staggered, 0);
        double[] here = Potential(false), there = Potential(true);
        double difference = 0, size = 0;
        for (int i = 0; i < here.Length; i++)
        {
            var (a, point) = Math.DivRem(i, Size);
            difference += (own.Layer(a).Probability(point) * here[i]) - (moved.Layer(a).Probability(point) * there[i]);
            size += own.Layer(a).Probability(point) * Math.Abs(here[i]);
        }

        return Math.Abs(difference) - (Rounding.PerSweep * size);
    }

    public static Band[] Stagger(Band[] axes) => [.. axes.Select((axis, j) => axis.Moved(Staggers[axes.Length - 1][j]))];
}
