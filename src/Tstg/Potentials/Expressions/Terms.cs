namespace Tstg.Potentials.Expressions;

/// <summary>Takes an expression apart into its summands.</summary>
internal static class Terms
{
    /// <summary>
    /// The summands that are no sums themselves, with constant factors multiplied out and equal ones collected.
    /// </summary>
    public static List<(double Factor, int Node)> Of(Graph graph, int root)
    {
        SortedDictionary<int, double> terms = [];
        Stack<(double, int)> open = new([(1, root)]);
        while (open.TryPop(out (double Factor, int Node) next))
        {
            double factor = next.Factor * graph.Factor(next.Node, out int rest);
            if (rest >= 0 && graph[rest].Operation == Operation.Add)
            {
                open.Push((factor, graph[rest].Left));
                open.Push((factor, graph[rest].Right));
            }
            else
            {
                // A constant is its own summand.
                (factor, rest) = rest < 0 ? next : (factor, rest);
                terms[rest] = terms.GetValueOrDefault(rest) + factor;
            }
        }

        return [.. terms.Select(term => (term.Value, term.Key))];
    }

    /// <summary>The coordinates on which a node depends, ascending.</summary>
    public static int[] Support(Graph graph, int node) =>
        [.. graph.Needed(node).Select(index => graph[index]).Where(n => n.Operation == Operation.Coordinate)
            .Select(n => (int)n.Number).Order()];
}
