using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Planning;

/// <summary>
/// When the potential has to be looked at. Runs that step over the same pulse agree with each other, so the pulses are found in
/// the formulas beforehand: the breaks in time, on which steps must end, and at each time the longest gap between two looks.
/// </summary>
internal sealed class Timeline
{
    // The detail that may lie between two looks, over its signal's size and the tolerance.
    private const double Unseen = 1e-5;

    // A range is halved if it needs more looks than this. Within a piece the gap that is needed varies by at most the next.
    private const double MostLooks = 16;
    private const double Alike = 4;
    private const int MostRanges = 1_000_000;

    // A break this close to an output, relative to the time, is meant to be on it.
    private const double Coinciding = 1e-13;

    private readonly ScaledProblem _problem;
    private readonly Signal[] _signals;
    private readonly Formula[] _sweeping;
    private readonly double _end;
    private readonly double _level;
    private readonly List<double> _breaks = [];
    private readonly List<double> _edges = [0];
    private readonly List<double> _gaps = [];
    private readonly List<double> _looks = [0];

    /// <exception cref="RefusedException">The potential cannot be followed at some time.</exception>
    public Timeline(ScaledProblem problem, double end, double tolerance)
    {
        Formula[] formulas = [.. problem.Hamiltonian.Matrix.All.SelectMany(entry => entry.Formulas)];
        (_problem, _end, _level) = (problem, end, Unseen * tolerance);
        _signals = [.. formulas.SelectMany(formula => formula.Signals()).Select(signal => new Signal(signal, end))];
        _sweeping = [.. formulas.Select(formula => formula.Sweeping()).OfType<Formula>()];
        FindBreaks();
        foreach (double to in _breaks.Where(at => at > 0 && at < end).Append(end))
        {
            Survey(new(_edges[^1], to));
        }
    }

    /// <summary>The gap that a quarter of the run needs, or a shorter one.</summary>
    public double UsualGap
    {
        get
        {
            double left = _end / 4;
            return _gaps.Index().OrderBy(gap => gap.Item).First(gap =>
                (left -= _edges[gap.Index + 1] - _edges[gap.Index]) <= 0).Item;
        }
    }

    /// <summary>Whether a feature of the potential moves; see <see cref="Swept"/>.</summary>
    public bool Sweeps => _sweeping.Length > 0;

    private double Looks => _looks[^1];

    /// <summary>The least time that can be told from none, around some time of a run.</summary>
    public static double Grain(double time, double end) => (1e-14 * time) + (4e-16 * end);

    /// <summary>
    /// A measure of the time by which to share out the tolerance. Half of it follows the looks, so that a short pulse gets its
    /// part.
    /// </summary>
    public double Clock(double time)
    {
        if (Looks < MostLooks)
        {
            return time;
        }

        int k = RangeAt(time);
        return (time + (_end * (_looks[k] + ((time - _edges[k]) / _gaps[k])) / Looks)) / 2;
    }

    /// <summary>The time that is left, with calmer stretches counted for less, as their longer steps would have it.</summary>
    public double TimeLeft(double now, double longest)
    {
        double own = Math.Min(GapAt(now), longest), left = 0;
        if (Looks == 0 || own == longest)
        {
            return _end - now;
        }

        for (int k = RangeAt(now); k < _gaps.Count; k++)
        {
            left += (_edges[k + 1] - Math.Max(_edges[k], now)) * Math.Min(1, Alike * own / Math.Min(_gaps[k], longest));
        }

        return left;
    }

    /// <summary>The longest gap between two looks at this time.</summary>
    public double GapAt(double time) => _gaps[RangeAt(time)];

    /// <summary>
    /// A span cut at its breaks, and halved until each piece has about one gap. Halving lets tables for a step serve again. Where
    /// there are none, pieces with the same gap are joined.
    /// </summary>
    public IEnumerable<(double Start, double Span, double Gap)> Pieces(double start, double span, bool keepsHalves)
    {
        double end = start + span, from = start;
        for (int k = Below(_breaks, start * (1 + Coinciding)) + 1; k < _breaks.Count && _breaks[k] < end * (1 - Coinciding); k++)
        {
            foreach (var piece in Between(from, _breaks[k] - from, keepsHalves))
            {
                yield return piece;
            }

            from = _breaks[k];
        }

        foreach (var piece in Between(from, from == start ? span : end - from, keepsHalves))
        {
            yield return piece;
        }
    }

    /// <summary>The times between the breaks around this one. At a break itself the potential has neither side's value.</summary>
    public Interval Smooth(double time)
    {
        int k = Below(_breaks, time);
        return new(
            k >= 0 ? _breaks[k] + Grain(_breaks[k], _end) : double.NegativeInfinity,
            k + 1 < _breaks.Count ? _breaks[k + 1] - Grain(_breaks[k + 1], _end) : double.PositiveInfinity);
    }

    /// <summary>The error per unit time from features that move through a box between two looks.</summary>
    public double Swept(IReadOnlyList<Interval> box, Interval times, double gap) => _sweeping.Sum(formula =>
        formula.DetailBeyond([.. box, times.Intersect(Smooth(times.Centre))], box.Count, Math.Tau / gap));

    private static int Below(List<double> ascending, double x) => ascending.BinarySearch(x) is var at && at < 0 ? ~at - 1 : at;

    private int RangeAt(double time) => Math.Clamp(Below(_edges, time), 0, _gaps.Count - 1);

    private List<(double Start, double Span, double Gap)> Between(double start, double span, bool keepsHalves)
    {
        List<(double Start, double Span, double Gap)> pieces = [];
        foreach (var next in Halves(start, span))
        {
            if (!keepsHalves && pieces is [.., var last] && last.Gap == next.Gap)
            {
                pieces[^1] = last with { Span = last.Span + next.Span };
            }
            else
            {
                pieces.Add(next);
            }
        }

        return pieces;
    }

    private IEnumerable<(double Start, double Span, double Gap)> Halves(double start, double span)
    {
        var (least, most) = (double.PositiveInfinity, 0.0);
        for (int k = RangeAt(start + Grain(start, _end)), last =
            RangeAt(start + span - Grain(start + span, _end)); k <= last; k++)
        {
            (least, most) = (Math.Min(least, _gaps[k]), Math.Max(most, _gaps[k]));
        }

        return span > MostLooks * least && most > Alike * least
            ? Halves(start, span / 2).Concat(Halves(start + (span / 2), span / 2))
            : [(start, span, least)];
    }

    private void FindBreaks()
    {
        List<double> found = [];
        foreach (Signal signal in _signals)
        {
            // Loose bounds see one break again and again, ever less as the search moves off it.
            double margin = 1, last = double.NegativeInfinity;
            for (double from = 0; signal.NextBreak(from) is { } at; from = at + (margin * Grain(at, _end)), last = at)
            {
                margin = at - last < Alike * margin * Grain(at, _end) ? Alike * margin : 1;
                found.Add(found.Count < MostRanges && !signal.HasPoleAt(at) ? at : throw TooFast(at));
            }
        }

        foreach (double at in found.Order())
        {
            if (_breaks.Count == 0 || at - _breaks[^1] > Alike * Grain(at, _end))
            {
                _breaks.Add(at);
            }
        }
    }

    private void Survey(Interval range)
    {
        // The wings of a peak count too, though they are smooth by themselves.
        Interval inside = range.Widen(range.Length / Alike).Intersect(Smooth(range.Centre)).Intersect(new(0, _end));
        double gap = range.Length / MostLooks;
        if (IsResolved(_end))
        {
            gap = double.PositiveInfinity;
        }
        else if (IsResolved(gap))
        {
            while (IsResolved(2 * gap))
            {
                gap *= 2;
            }
        }
        else if (gap > MostLooks * Grain(range.Max, _end))
        {
            Survey(range with { Max = range.Centre });
            Survey(range with { Min = range.Centre });
            return;
        }
        else
        {
            throw TooFast(range.Centre);
        }

        _edges.Add(_gaps.Count < MostRanges ? range.Max : throw TooFast(range.Max));
        _gaps.Add(gap);
        _looks.Add(_looks[^1] + (range.Length / gap));

        bool IsResolved(double gap) =>
            !(inside.Length > 0) || Array.TrueForAll(_signals, signal => signal.DetailBeyond(inside, Math.PI / gap) <= _level);
    }

    private RefusedException TooFast(double time) => new(
        $"Near t = {_problem.DescribeTime(time)} the potential is not finite, or changes too fast for any step to follow. "
        + "Mend its formula there, or end the run before.");
}
