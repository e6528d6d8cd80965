using Tstg.Grids;
using Tstg.Potentials.Expressions;

namespace Tstg.Potentials;

/// <summary>A real symmetric matrix of potentials, with a row for each electronic state.</summary>
/// <param name="size">The number of rows.</param>
/// <param name="entries">Those that are not zero, each pair once.</param>
/// <param name="absorber">W, if −iW is to be added to the diagonal.</param>
internal sealed class PotentialMatrix(int size, (int Row, int Column, Potential Potential)[] entries, Potential? absorber = null)
{
    public int Size => size;

    public IReadOnlyList<(int Row, int Column, Potential Potential)> Entries => entries;

    public Potential? Absorber => absorber;

    /// <summary>The entries and the absorber.</summary>
    public Potential[] All { get; } = [.. entries.Select(entry => entry.Potential).Append(absorber).OfType<Potential>()];

    public bool IsEmpty => All.Length == 0;

    public bool IsDriven { get; } = absorber?.IsDriven == true || Array.Exists(entries, entry => entry.Potential.IsDriven);

    /// <summary>Whether its values at all places and times are known to commute, and are either real or imaginary.</summary>
    public bool Commutes()
    {
        if (absorber is not null || Array.TrueForAll(entries, entry => entry.Row == entry.Column))
        {
            return absorber is null || entries.Length == 0;
        }

        // The matrix is a sum of functions times constant matrices.
        var graph = new Graph();
        List<(int Row, int Column, double Factor)>[] parts = [.. entries
            .SelectMany((entry, n) =>
                (entry.Potential is Formula formula
                    ? Terms.Of(graph, graph.Import(formula.Graph, formula.Root, graph.Coordinate))
                    : [(1, -1 - n)])
                .Select(term => (term.Node, entry.Row, entry.Column, term.Factor)))
            .GroupBy(term => term.Node, term => (term.Row, term.Column, term.Factor))
            .Select(part => part.Union(part.Select(at => (at.Column, at.Row, at.Factor))).ToList())];
        return parts.Index().All(first => parts.Take(first.Index).All(second => AreCommuting(first.Item, second)));
    }

    /// <inheritdoc cref="Potential.During"/>
    public PotentialMatrix During(Interval times) => IsDriven
        ? new(size, Array.ConvertAll(entries, entry => entry with { Potential = entry.Potential.During(times) }),
        absorber?.During(times))
        : this;

    public PotentialMatrix AtTime(double time) => During(new(time, time));

    /// <summary>A bound on its norm over a box; infinite if none is known.</summary>
    public double BoundOn(IReadOnlyList<Interval> box) =>
        All.Sum(entry => entry is Formula formula ? formula.RangeOn(box).Magnitude : double.PositiveInfinity);

    /// <inheritdoc cref="Potential.DetailBeyond"/>
    public double DetailBeyond(IReadOnlyList<Interval> box, int axis, double waveNumber) =>
        All.Sum(entry => entry.DetailBeyond(box, axis, waveNumber));

    /// <inheritdoc cref="Potential.FirstBreak"/>
    public double? FirstBreak(double from, double to) =>
        All.Aggregate((double?)null, (first, entry) => entry.FirstBreak(from, first ?? to) ?? first);

    /// <inheritdoc cref="Potential.MayBreak"/>
    public bool MayBreak(Interval[] box) => Array.Exists(All, entry => entry.MayBreak(box));

    /// <summary>Two symmetric matrices commute if their product is symmetric.</summary>
    private static bool AreCommuting(List<(int Row, int Column, double Factor)> a, List<(int Row, int Column, double Factor)> b)
    {
        const double Alike = 1e-12;
        var product = a.Join(b, left => left.Column, right => right.Row, (left, right) =>
                (Place: (left.Row, right.Column), Value: left.Factor * right.Factor))
            .GroupBy(term => term.Place).ToDictionary(group => group.Key, group => group.Sum(term => term.Value));
        double allowed = Alike * a.Max(at => Math.Abs(at.Factor)) * b.Max(at => Math.Abs(at.Factor));
        return product.All(at => Math.Abs(at.Value - product.GetValueOrDefault((at.Key.Column, at.Key.Row))) <= allowed);
    }
}
