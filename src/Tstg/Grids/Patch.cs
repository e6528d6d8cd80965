using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>
/// A band-limited function on a box: f(x) = envelope(x)·exp(i Σ carrierⱼ (xⱼ − originⱼ)). With the carrier divided out, the
/// number of points follows the function's extent in phase space, wherever that lies.
/// </summary>
/// <param name="Axes">The grid.</param>
/// <param name="Values">The envelope in C order, as one column.</param>
internal readonly record struct Patch(Band[] Axes, Block Values)
{
    public Patch(Band[] axes)
        : this(axes, new Block(Size(axes), 1))
    {
    }

    public double Cell => CellOf(Axes);

    public double Norm => Math.Sqrt(Cell * Blas.SquaredNorm(Values));

    public PhaseBox Box => new([.. Axes.Select(axis => axis.Position)], [.. Axes.Select(axis => axis.Momentum)]);

    public static int Size(ReadOnlySpan<Band> axes)
    {
        int size = 1;
        foreach (Band axis in axes)
        {
            size = checked(size * axis.Points);
        }

        return size;
    }

    public static double CellOf(ReadOnlySpan<Band> axes)
    {
        double cell = 1;
        foreach (Band axis in axes)
        {
            cell *= axis.Spacing;
        }

        return cell;
    }

    /// <summary>The coordinates of the point with this index in C order.</summary>
    public static void Point(ReadOnlySpan<Band> axes, int index, Span<double> x)
    {
        for (int j = axes.Length - 1; j >= 0; j--)
        {
            (index, int along) = Math.DivRem(index, axes[j].Points);
            x[j] = axes[j][along];
        }
    }

    /// <summary>The function, carrier included, on the tensor grid of these nodes.</summary>
    public Block Sample(IReadOnlyList<double[]> nodes) =>
        Tensor.Transform(Values, [.. Axes.Select((axis, j) => axis.Interpolation(nodes[j], axis.Momentum))], Workers.Serial);

    /// <summary>The part of the function that another grid can hold. What lies outside it is cut, never aliased.</summary>
    public Patch Project(Band[] axes)
    {
        if (axes is [var line] && line.Spacing == Axes[0].Spacing && line.Carrier == Axes[0].Carrier
            && (Axes[0].Origin - line.Origin) / line.Spacing is var shift && Math.Abs(shift - Math.Round(shift)) < 1e-11)
        {
            return Shifted(line, (int)Math.Round(shift));
        }

        var matrices = new Block[axes.Length];
        for (int j = 0; j < axes.Length; j++)
        {
            Block matrix = matrices[j] = Axes[j].Interpolation(axes[j].Nodes(), axes[j].Momentum);
            for (int row = 0; row < matrix.Rows; row++)
            {
                Complex unwind = Complex.FromPolarCoordinates(1, -axes[j].Carrier * row * axes[j].Spacing);
                for (int column = 0; column < matrix.Columns; column++)
                {
                    matrix[row, column] *= unwind;
                }
            }
        }

        return new(axes, Tensor.Transform(Values, matrices, Workers.Serial));
    }

    /// <summary>The sum of several functions on one grid.</summary>
    public static Patch Sum(IEnumerable<Patch> patches, Band[] axes)
    {
        var sum = new Patch(axes);
        foreach (Patch patch in patches)
        {
            Blas.Add(1, patch.Project(axes).Values, sum.Values);
        }

        return sum;
    }

    /// <summary>The same samples on a line that starts this many points earlier: no interpolation, whose cost is quadratic.</summary>
    private Patch Shifted(Band line, int shift)
    {
        var values = new Block(line.Points, 1);
        Complex turn = Complex.FromPolarCoordinates(1, -line.Carrier * shift * line.Spacing);
        for (int i = Math.Max(shift, 0); i < Math.Min(line.Points, Values.Rows + shift); i++)
        {
            values[i, 0] = turn * Values[i - shift, 0];
        }

        return new([line], values);
    }
}
