using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Propagation.Observables;

/// <summary>
/// The panels along one axis of a cell. Interval arithmetic finds where the formulas have detail that the nodes could miss, and
/// each narrow place gets a panel of its own. A wide one is a feature that lies across the axes, or a rough function.
/// </summary>
internal sealed class PanelAxis
{
    // A range is rough throughout if each of this many parts is. The nodes cannot miss a part of a panel that long.
    private const int Parts = 8;
    private const int MostHalvings = 48;
    private const int MostBounds = 2000;

    // A pole counts as a step of this many times the function's usual size.
    private const double Pole = 1e3;

    private readonly Integrand _integrand;
    private readonly Interval[] _box;
    private readonly int _axis;
    private readonly double _density, _allowed;
    private readonly List<(Interval Range, bool IsFilled)> _places = [];
    private int _bounds;

    /// <summary>For errors of this size relative to the integrals' scales.</summary>
    public PanelAxis(Integrand integrand, EvenSample sample, int axis, double allowed)
    {
        double[] edges = sample.Cell.Edges(axis, allowed);
        (_integrand, _box, _axis) = (integrand, [.. sample.Cell.Box.Position], axis);
        (_density, _allowed) = (sample.PeakDensity(axis), allowed / Parts);
        List<double> added = [];
        List<Interval> rough = [];

        // The whole axis at once settles a smooth function.
        double longest = edges.Zip(edges.Skip(1), (min, max) => max - min).Max();
        bool isSmooth = Harm(sample.Cell.Box.Position[axis], longest) <= _allowed;
        for (int p = 0; p + 1 < edges.Length && !isSmooth; p++)
        {
            Interval panel = new(edges[p], edges[p + 1]);
            (Unseen, _bounds) = (Unseen + Harm(panel, panel.Length), 0);
            _places.Clear();
            Seek(panel, 0);
            foreach (var (range, _) in _places.Where(place => place.Range.Length < panel.Length / Parts))
            {
                added.AddRange(range.Min, range.Max);
                Narrow += Harm(range, panel.Length);
            }

            rough.AddRange(_places.Where(place => place.IsFilled).Select(place => place.Range));
        }

        Edges = [.. edges.Union(added).Order()];
        IsRough = [.. Edges.Zip(Edges.Skip(1), (min, max) => rough.Exists(range => range.Min < max && range.Max > min))];
    }

    public double[] Edges { get; }

    /// <summary>For each panel, whether it may still hide something from its nodes.</summary>
    public bool[] IsRough { get; }

    /// <summary>The most that evenly spread points could miss, relative to the integrals' scales.</summary>
    public double Unseen { get; }

    /// <summary>
    /// The same for the narrow places alone. Very many points meet a wide one at random, and their scatter shows their error.
    /// </summary>
    public double Narrow { get; }

    public int Count => Edges.Length - 1;

    public Interval this[int panel] => new(Edges[panel], Edges[panel + 1]);

    /// <summary>The wave number that the nodes in the middle of a panel of this length just sample.</summary>
    public static double Visible(double length) => 2 * ChebyshevPanel.Size / length;

    public double[] Nodes(int first, int count) => [.. Enumerable.Range(first * ChebyshevPanel.Size, count * ChebyshevPanel.Size)
        .Select(i => ChebyshevPanel.Node(Edges[i / ChebyshevPanel.Size], Edges[(i / ChebyshevPanel.Size) + 1],
        i % ChebyshevPanel.Size))];

    private double Harm(Interval range, double panel)
    {
        (_box[_axis], _bounds) = (range, _bounds + 1);
        return Math.Min(1, _density * range.Length) * _integrand.DetailBeyond(_box, _axis, Visible(panel), Pole);
    }

    private bool IsSuspect(Interval range) => range.Length > 0 && Harm(range, range.Length) > _allowed;

    /// <summary>Notes the places in a range in ascending order, and returns whether there are any.</summary>
    private bool Seek(Interval range, int halvings)
    {
        if (!IsSuspect(range))
        {
            return false;
        }

        var parts = new Axis(range.Min, range.Max, Parts + 1);
        bool isFilled = _bounds > MostBounds || Enumerable.Range(0, Parts).All(i => IsSuspect(new(parts[i], parts[i + 1])));
        if (!isFilled && halvings < MostHalvings)
        {
            bool below = Seek(range with { Max = range.Centre }, halvings + 1);
            if (Seek(range with { Min = range.Centre }, halvings + 1) || below)
            {
                return true;
            }
        }

        if (_places.Count > 0 && _places[^1] is var last && last.Range.Max == range.Min)
        {
            _places[^1] = (last.Range.Union(range), last.IsFilled || isFilled);
        }
        else
        {
            _places.Add((range, isFilled));
        }

        return true;
    }
}
