using Tstg.Grids;

namespace Tstg.Potentials.Expressions;

/// <summary>Interval arithmetic. The bounds are tight if each coordinate occurs once, and otherwise may be too wide.</summary>
internal static class Bounds
{
    /// <summary>For each node that the root needs, a range that holds its values on the box.</summary>
    public static Interval[] Of(Graph graph, int root, IReadOnlyList<Interval> box)
    {
        var ranges = new Interval[graph.Count];
        foreach (int index in graph.Needed(root))
        {
            Node node = graph[index];
            Interval a = ranges[Math.Max(node.Left, 0)], b = ranges[Math.Max(node.Right, 0)];
            Interval size = new(Math.Max(0, Math.Max(a.Min, -a.Max)), Math.Max(-a.Min, a.Max));
            Interval range = node.Operation switch
            {
                Operation.Coordinate => box[(int)node.Number],
                Operation.Add => new(a.Min + b.Min, a.Max + b.Max),
                Operation.Multiply when node.Left == node.Right => new(size.Min * size.Min, size.Max * size.Max),
                Operation.Multiply => Hull(a.Min * b.Min, a.Min * b.Max).Union(Hull(a.Max * b.Min, a.Max * b.Max)),
                Operation.Reciprocal when a.Min < 0 && a.Max >= 0 => Interval.Everything,
                Operation.Sqrt or Operation.Log or Operation.Power => Ends(node, new(Math.Max(a.Min, 0), Math.Max(a.Max, 0))),
                Operation.Abs or Operation.Cosh => Ends(node, size),
                Operation.Sin => Wave(node, a, Math.PI / 2),
                Operation.Cos => Wave(node, a, 0),
                Operation.Table => node.Table!.Bounds(a),
                _ => Ends(node, a),
            };
            ranges[index] = range.Min <= range.Max ? range : Interval.Everything;
        }

        return ranges;
    }

    private static Interval Hull(double a, double b) => new(Math.Min(a, b), Math.Max(a, b));

    private static Interval Ends(Node node, Interval a) => Hull(node.Apply(a.Min), node.Apply(a.Max));

    private static Interval Wave(Node node, Interval a, double crest)
    {
        Interval ends = Ends(node, a);
        return new(Holds(crest + Math.PI) ? -1 : ends.Min, Holds(crest) ? 1 : ends.Max);

        bool Holds(double phase) => Math.Ceiling((a.Min - phase) / Math.Tau) <= Math.Floor((a.Max - phase) / Math.Tau);
    }
}
