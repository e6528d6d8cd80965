using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Bench.Study;

/// <summary>A problem as the reference sees it, and its translation for the product.</summary>
/// <param name="Frame">The change of coordinates. It may rotate only factors that have one coordinate each.</param>
/// <param name="Factors">The independent parts, in the order of their coordinates u.</param>
/// <param name="Times">The outputs.</param>
internal sealed record Setup(Frame Frame, Factor[] Factors, OutputTimes Times)
{
    /// <summary>The Gaussians to overlap with, each a packet along each u.</summary>
    public Packet[][] Overlaps { get; init; } = [];

    /// <summary>Boxes in y.</summary>
    public (double Min, double Max)[][] Regions { get; init; } = [];

    /// <summary>ψ(0) with the product of the factors' sums multiplied out.</summary>
    public IEnumerable<(Complex Amplitude, Packet[] Packets)> Start => Factors.Skip(1).Aggregate(
        Factors[0].Start.AsEnumerable(),
        (terms, factor) => terms.SelectMany(a =>
            factor.Start.Select(b => (a.Amplitude * b.Amplitude, (Packet[])[.. a.Packets, .. b.Packets]))));

    public string Potential
    {
        get
        {
            List<string> terms = [];
            int axis = 0;
            foreach (Factor factor in Factors)
            {
                string u = Frame.Text(axis), v = Frame.Text(axis + factor.Dimension - 1);
                terms.AddRange(factor.Terms.Select(term => term.Text.Replace("#u", u).Replace("#v", v)));
                axis += factor.Dimension;
            }

            return Frame.Epsilon == 1 ? string.Join(" + ", terms) : Term.Write($"{Frame.Epsilon}*({string.Join(" + ", terms)})");
        }
    }

    public Spline? Table => Factors.SelectMany(factor => factor.Terms).SingleOrDefault(term => term.Table is not null)?.Table;

    public double[] Instants => [.. Enumerable.Range(0, Times.Count).Select(row => Times[row])];

    /// <summary>The walls in x, if there are any. Each factor must then be one coordinate, not rotated.</summary>
    public Interval[]? Walls => Factors.All(f => f.Walls == Factor.Open) ? null : Box([.. Factors.Select(f => f.Walls)]);

    public Interval[] Box((double Min, double Max)[] region) =>
        [.. region.Select((range, j) => new Interval(Frame.Position(j, range.Min), Frame.Position(j, range.Max)))];

    public Problem ToProblem()
    {
        (Complex Amplitude, GaussianPacket Packet)[] terms = [.. Start.Select(t => (t.Amplitude, Frame.Gaussian(t.Packets)))];
        WaveFunction initial = terms.Length == 1 ? terms[0].Packet : new Superposition(terms);
        Dictionary<string, Spline>? tables = Table is { } table ? new() { [Term.TableName] = table } : null;
        return new(Formula.Parse(Potential, Frame.Names, tables: tables), initial)
        {
            Masses = Frame.Masses,
            Walls = Walls,
            Overlaps = [.. Overlaps.Select(Frame.Gaussian)],
            Regions = [.. Regions.Select(Box)],
        };
    }
}
