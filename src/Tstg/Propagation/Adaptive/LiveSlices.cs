using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Adaptive;

/// <summary>
/// Slices on the live coefficients: analyse the field, move the Gaussians, sum them into a new field. Each operation is given
/// the norm that it may drop, and adds what it did drop to <see cref="Losses"/>. See <see cref="DefectRules"/> for the formulas.
/// </summary>
internal sealed class LiveSlices
{
    // How a slice's allowance for dropping is divided: in proportion to the work that each share saves.
    private const double ShareOfAnalysis = 0.4;
    private const double ShareOfInnerAnalysis = 0.1;
    private const double ShareOfEndSum = 0.32;
    private const double ShareOfMiddleSum = 0.12;
    private const double ShareOfInnerSum = 0.06;

    // Flocks, coefficients and the garbage that their growth leaves, per Gaussian of one flock.
    private const int CopiesPerGaussian = 4;

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly SparseAnalysis _analysis;
    private readonly Flight _flight;
    private readonly Coefficients _spare;
    private readonly Flock _middle;
    private readonly Flock _end;
    private readonly Field _scratch;
    private readonly StartingDefect?[] _starts;
    private readonly Action<int, int> _weigh;
    private (double Weight, double Depth) _weighing;

    public LiveSlices(RunContext run, Settings settings)
    {
        int d = run.Problem.Dimension;
        (_run, _settings, _analysis) = (run, settings, new(settings.Frame, run.Workers));
        (Live, _spare) = (new(settings.Frame), new(settings.Frame));
        _flight =
            new(run.Workers, settings.Pins.Method.Slice is null ? new(Spread: 100, Defect: 100) : new(Spread: 1e4, Defect: 1e4));
        Synthesis = new(d, run.Workers) { MostPoints = Math.Min(run.MemoryLimit / 100, Array.MaxLength / 4) };
        (_middle, _end, _scratch, _starts, _weigh) = (new(d), new(d), new(d), new StartingDefect[run.Workers.Count], Weigh);
    }

    public Errors Losses;

    /// <summary>The coefficients of the latest analysis.</summary>
    public Coefficients Live { get; }

    public SparseSynthesis Synthesis { get; }

    public static long BytesFor(double gaussians, int dimension) =>
        (long)(CopiesPerGaussian * gaussians * Flock.BytesPerGaussian(dimension));

    /// <summary>Fills <see cref="Live"/> with the coefficients from which a slice of this length starts.</summary>
    public void Begin(Field source, double slice, double loss)
    {
        if (_settings.Correction)
        {
            _scratch.Set(source.Patches);
            Analyse(DefectRules.Ends * slice, ShareOfAnalysis * loss);
        }
        else
        {
            Analyse(source, ShareOfAnalysis * loss);
        }
    }

    /// <summary>Completes the slice that <see cref="Begin"/> started.</summary>
    public void Finish(Field target, double slice, double loss)
    {
        _middle.Clear();
        _end.Clear();
        if (_settings.Correction)
        {
            Fly(Leg(slice / 2, _middle, DefectRules.Middle * slice, true, ShareOfMiddleSum * loss),
                Leg(slice / 2, _end, DefectRules.Ends * slice, false, ShareOfEndSum * loss));
            Synthesis.Run(_middle, _settings.Frame, _run.Problem.Potential, defectOnly: true, _scratch);
            Analyse(DefectRules.InnerEnds * slice, ShareOfInnerAnalysis * loss);
            Fly(Leg(slice / 2, _end, DefectRules.InnerEnds * slice, false, ShareOfInnerSum * loss));
        }
        else
        {
            Fly(Leg(slice, _end, 0, false, ShareOfEndSum * loss));
        }

        Synthesis.Run(_end, _settings.Frame, _settings.Correction ? _run.Problem.Potential : null, defectOnly: false, target);
    }

    /// <summary>∫‖D(s)‖ ds over an uncorrected slice that starts from <see cref="Live"/>.</summary>
    public double DefectIntegral(double slice, double loss)
    {
        double weight = DefectRules.GaussWeight * slice, first = DefectRules.GaussNode * slice, sum = 0;
        Errors before = Losses;
        _middle.Clear();
        _end.Clear();
        Fly(
            Leg(first, _middle, weight, true, ShareOfMiddleSum * loss),
            Leg(slice - (2 * first), _end, weight, true, ShareOfMiddleSum * loss));
        foreach (Flock flock in (ReadOnlySpan<Flock>)[_middle, _end])
        {
            Synthesis.Run(flock, _settings.Frame, _run.Problem.Potential, defectOnly: true, _scratch);
            sum += Norm(_scratch, loss);
        }

        Losses[(int)Cause.Dropped] = before.Of(Cause.Dropped);
        return sum;
    }

    /// <summary>The norm of a field, to within the loss.</summary>
    public double Norm(Field field, double loss)
    {
        Tally tally = _analysis.Run(field.Patches, _settings.Frame, loss / 2, _spare);
        return Math.Sqrt((tally.Kept * tally.Kept) + (tally.Outside * tally.Outside) + (tally.Dropped * tally.Dropped));
    }

    public void Analyse(Field field, double loss)
    {
        _flight.Cancellation = _run.Cancellation;
        Tally tally = _analysis.Run(field.Patches, _settings.Frame, loss, Live);
        Losses.Add(Cause.Dropped, tally.Dropped);
        Losses.Add(Cause.Edge, tally.Outside + tally.Aliased);
        if (BytesFor(Live.Count, _run.Problem.Dimension) > _run.MemoryLimit)
        {
            throw new CannotContinueException(
                $"The state now needs {Live.Count:G2} Gaussians, more than fit in {_run.MemoryLimit / 1e6:F0} MB of memory. "
                + $"Loosen the tolerance, shorten the run or allow more memory.");
        }
    }

    private void Analyse(double weight, double loss)
    {
        _weighing = (weight, SparseAnalysis.WindowDepth(loss));
        _run.Workers.For(_scratch.Count, _weigh);
        Analyse(_scratch, loss);
    }

    private void Weigh(int patch, int worker)
    {
        if (!ReferenceEquals(_starts[worker]?.Frame, _settings.Frame))
        {
            _starts[worker] = new(_settings.Motion, _settings.Frame);
        }

        _starts[worker]!.Apply(_scratch[patch], _weighing.Weight, _weighing.Depth);
    }

    private Leg Leg(double duration, Flock flock, double weight, bool defectOnly, double loss)
    {
        Losses.Add(Cause.Dropped, loss);
        double cut = PhaseSpace.Sparse.Leg.CutFor(loss, Live);
        return new(duration, Steps.Count(duration, _settings.Substep), flock, weight, defectOnly, cut);
    }

    private void Fly(params ReadOnlySpan<Leg> legs) => Losses.Add(Cause.Wild, _flight.Run(Live, _settings.Motion, legs));
}
