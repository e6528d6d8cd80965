namespace Tstg.Potentials.Expressions;

/// <summary>The degree of an expression as a polynomial.</summary>
internal static class Degree
{
    /// <summary>An upper bound; infinite unless it consists of sums and products alone.</summary>
    public static double Of(Graph graph, int root)
    {
        var degrees = new double[graph.Count];
        foreach (int index in graph.Needed(root))
        {
            Node node = graph[index];
            degrees[index] = node.Operation switch
            {
                Operation.Constant => 0,
                Operation.Coordinate => 1,
                Operation.Add => Math.Max(degrees[node.Left], degrees[node.Right]),
                Operation.Multiply => degrees[node.Left] + degrees[node.Right],
                _ => double.PositiveInfinity,
            };
        }

        return degrees[root];
    }
}
