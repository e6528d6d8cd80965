using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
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

    private readonly Lazy<Tables> _potential = new(() => Tabulate(run, axes));
    private GridObserver? _observer;
    private EvidentDetail? _evident;

    public Band[] Axes => axes;

    /// <summary>The twin grid with every point moved by a share of a cell, which aliases with other phases.</summary>
    public Band[] Staggered => Stagger(axes);

    public Fft Fft { get; } = before?.Fft ?? Fft.Of([.. axes.Select(axis => axis.Points)]);

    /// <summary>For each axis, the places of the wave numbers on its rims.</summary>
    public int[][][] Rims => field ??= [.. axes.Select((axis, j) => Fft.Rims(j, EdgeWatch.RimOf(axis.Points)))];

    public int Size => Fft.Size;

    /// <summary>The points where V is not finite. They get no kick, so the state must vanish there.</summary>
    public int[] Undefined => _potential.Value.Undefined;

    /// <summary>V, cut at its ceiling.</summary>
    public double[] Potential(bool staggered) => staggered ? _potential.Value.Staggered : _potential.Value.Own;

    /// <summary>A density under which only such detail of V counts as the grid's own points give no sign of.</summary>
    public IDensity Density(Func<int, double> probability) =>
        new GridDensity(axes, probability, point => (_evident ??= new(axes, Potential(false), _potential.Value.Jumps))[point]);

    public IMeasurable[] Observe(Block values, double time)
    {
        bool isAveraged = run.Hamiltonian.MayBreak([.. axes.Select(axis => axis.Position)]) && before is null;
        _observer ??= new(run.Problem, axes, isAveraged && _potential.Value.Jumps.Count > 0 ? Potential(staggered: false) : null);
        return _observer.Observe(values, run.Budget.Used, time);
    }

    /// <summary>How far ⟨V⟩ differs between the grid and its staggered twin, beyond rounding.</summary>
    public double QuadratureError(Block envelope)
    {
        var (own, moved) = (new Patch(axes, envelope), new Patch(axes, envelope.Copy()));
        new Splitting(run, this, run.Workers).Drift(moved.Values, axes, Staggered, 0);
        double[] here = Potential(false), there = Potential(true);
        double difference = 0, size = 0;
        for (int i = 0; i < Size; i++)
        {
            difference += (own.Probability(i) * here[i]) - (moved.Probability(i) * there[i]);
            size += own.Probability(i) * Math.Abs(here[i]);
        }

        return Math.Abs(difference) - (Rounding.PerSweep * size);
    }

    public static Band[] Stagger(Band[] axes) => [.. axes.Select((axis, j) => axis.Moved(Staggers[axes.Length - 1][j]))];

    private static Tables Tabulate(RunContext run, Band[] axes)
    {
        double[] own = run.Hamiltonian.Tabulate(axes), staggered = run.Hamiltonian.Tabulate(Stagger(axes));
        Dictionary<int, double> jumps = BreakAverages.Apply(run, axes, own);
        BreakAverages.Apply(run, Stagger(axes), staggered);
        double ceiling = run.Problem.Ceiling.On(axes);
        List<int> undefined = [];
        for (int i = 0; i < own.Length; i++)
        {
            (own[i], staggered[i]) = (Math.Min(own[i], ceiling), Math.Min(staggered[i], ceiling));
            if (!double.IsFinite(own[i] + staggered[i]))
            {
                (own[i], staggered[i]) = (0, 0);
                undefined.Add(i);
            }
        }

        return new(own, staggered, [.. undefined], jumps);
    }

    private sealed record Tables(double[] Own, double[] Staggered, int[] Undefined, Dictionary<int, double> Jumps);
}
