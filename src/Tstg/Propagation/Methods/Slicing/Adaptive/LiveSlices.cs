using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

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

    // Moved Gaussians, coefficients and the garbage that their growth leaves, per Gaussian of one sum.
    private const int CopiesPerGaussian = 4;

    // A Gaussian that has spread a hundredfold costs more than a shorter slice does. A pinned slice has no such way out.
    private static readonly DivergenceLimits Strict = new(Spread: 100, Defect: 100);
    private static readonly DivergenceLimits Lenient = new(Spread: 1e4, Defect: 1e4);

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly SparseAnalysis _analysis;
    private readonly ThawedFlow _flow;
    private readonly Coefficients _spare;
    private readonly ThawedSum _middle;
    private readonly ThawedSum _end;
    private readonly Field _scratch;
    private readonly StartingDefect?[] _starts;
    private readonly OrderedSum<double> _weigh;
    private (double Weight, double Depth) _weighing;

    public LiveSlices(RunContext run, Settings settings)
    {
        int d = run.Problem.Dimension;
        (_run, _settings, _analysis) = (run, settings, new(settings.Lattice, run.Workers));
        (Live, _spare, MiddleBands) = (new(settings.Lattice), new(settings.Lattice), new double[d]);
        _flow =
            new(run.Workers, settings.Slice.IsPinned ? Lenient : Strict);
        Synthesis = new(d, run.Workers) { MostPoints = Math.Min(run.MemoryLimit / 100, Array.MaxLength / 4) };
        (_middle, _end, _scratch, _starts, _weigh) = (new(d), new(d), new(d), new StartingDefect[run.Workers.Count], new(run.Workers, Weigh));
    }

    public Errors Losses;

    /// <summary>The coefficients of the latest analysis.</summary>
    public Coefficients Live { get; }

    public SparseSynthesis Synthesis { get; }

    /// <summary>
    /// The least range of momenta, for each coordinate, of the grids for a slice's middle term. That term is small and is cut
    /// early, so its own grids would be too coarse for the potential's detail.
    /// </summary>
    public double[] MiddleBands { get; }

    public static long BytesFor(double gaussians, int dimension) =>
        (long)(CopiesPerGaussian * gaussians * ThawedSum.BytesPerGaussian(dimension));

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
            Move(Term(slice / 2, _middle, DefectRules.Middle * slice, true, ShareOfMiddleSum * loss),
                Term(slice / 2, _end, DefectRules.Ends * slice, false, ShareOfEndSum * loss));
            Synthesis.Run(_middle, _settings.Lattice, _run.Hamiltonian.Potential, defectOnly: true, _scratch, MiddleBands);
            Analyse(DefectRules.InnerEnds * slice, ShareOfInnerAnalysis * loss);
            Move(Term(slice / 2, _end, DefectRules.InnerEnds * slice, false, ShareOfInnerSum * loss));
        }
        else
        {
            Move(Term(slice, _end, 0, false, ShareOfEndSum * loss));
        }

        Synthesis.Run(_end, _settings.Lattice, _settings.Correction
            ? _run.Hamiltonian.Potential
            : null, defectOnly: false, target);
    }

    /// <summary>∫‖D(s)‖ ds over an uncorrected slice that starts from <see cref="Live"/>.</summary>
    public double DefectIntegral(double slice, double loss)
    {
        double weight = DefectRules.GaussWeight * slice, first = DefectRules.GaussNode * slice, sum = 0;
        Errors before = Losses;
        _middle.Clear();
        _end.Clear();
        Move(
            Term(first, _middle, weight, true, ShareOfMiddleSum * loss),
            Term(slice - (2 * first), _end, weight, true, ShareOfMiddleSum * loss));
        foreach (ThawedSum moved in (ReadOnlySpan<ThawedSum>)[_middle, _end])
        {
            Synthesis.Run(moved, _settings.Lattice, _run.Hamiltonian.Potential, defectOnly: true, _scratch);
            sum += Norm(_scratch, loss);
        }

        Losses.Set(Cause.Dropped, before.Of(Cause.Dropped));
        return sum;
    }

    /// <summary>The norm of a field, to within the loss.</summary>
    public double Norm(Field field, double loss)
    {
        Tally tally = _analysis.Run(field.Patches, _settings.Lattice, loss / 2, _spare);
        return Math.Sqrt((tally.Kept * tally.Kept) + (tally.Outside * tally.Outside) + (tally.Dropped * tally.Dropped));
    }

    public void Analyse(Field field, double loss)
    {
        _flow.Cancellation = _run.Cancellation;
        Tally tally = _analysis.Run(field.Patches, _settings.Lattice, loss, Live);
        Losses.Add(Cause.Dropped, tally.Dropped);

        // What is aliased is missing in one place and wrong in another.
        Losses.Add(Cause.Edge, tally.Outside + (2 * tally.Aliased));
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
        Losses.Add(Cause.Divergence, 2 * Math.Sqrt(_weigh.Over(_scratch.Count)));
        Analyse(_scratch, loss);
    }

    private double Weigh(int patch, int worker)
    {
        if (!ReferenceEquals(_starts[worker]?.Lattice, _settings.Lattice))
        {
            _starts[worker] = new(_settings.Motion, _settings.Lattice);
        }

        return _starts[worker]!.Apply(_scratch[patch], _weighing.Weight, _weighing.Depth);
    }

    private SumTerm Term(double duration, ThawedSum moved, double weight, bool defectOnly, double loss)
    {
        Losses.Add(Cause.Dropped, loss);
        double cut = SumTerm.CutFor(loss, Live);
        return new(duration, Steps.Count(duration, _settings.Substep.Length), moved, weight, defectOnly, cut);
    }

    /// <summary>A Gaussian that diverges is missing, and so no longer cancels the defects of its neighbours.</summary>
    private void Move(params ReadOnlySpan<SumTerm> parts) =>
        Losses.Add(Cause.Divergence, 2 * _flow.Run(Live, _settings.Motion, parts));
}
