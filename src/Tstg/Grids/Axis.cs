namespace Tstg.Grids;

/// <summary>Equally spaced points, both ends included. A list of axes is a grid, whose values are stored in C order.</summary>
/// <param name="Min">The first point.</param>
/// <param name="Max">The last point.</param>
/// <param name="Points">The number of points.</param>
public readonly record struct Axis(double Min, double Max, int Points)
{
    /// <summary>The distance between neighbours.</summary>
    public double Spacing => Points > 1 ? (Max - Min) / (Points - 1) : 0;

    /// <summary>The point with this index.</summary>
    public double this[int index] => Min + (index * Spacing);

    internal double[] Nodes()
    {
        var nodes = new double[Points];
        for (int i = 0; i < Points; i++)
        {
            nodes[i] = this[i];
        }

        return nodes;
    }

    internal Axis Scale(double factor) => new(Min * factor, Max * factor, Points);
}
