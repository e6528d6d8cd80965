using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>
/// A band-limited function on a box: f(x) = envelope(x)·exp(i Σ carrierⱼ (xⱼ − originⱼ)). With the carrier divided out, the
/// number of points follows the function's extent in phase space, wherever that lies.
/// </summary>
/// <param name="Axes">The grid.</param>
/// <param name="Values">
/// The envelope in C order, as one column. With several electronic states it has a layer for each, one after the other.
/// </param>
internal readonly record struct Patch(Band[] Axes, Block Values)
{
    /// <summary>The most entries of an interpolation matrix that are held at once.</summary>
    public const int LargestMatrix = 1 << 20;

    public Patch(Band[] axes, int layers = 1)
        : this(axes, new Block(checked(layers * Size(axes)), 1))
    {
    }

    public int Layers => Values.Rows / Size(Axes);

    public double Cell => CellOf(Axes);

    public double Norm => Math.Sqrt(Cell * Blas.SquaredNorm(Values));

    public PhaseBox Box => new([.. Axes.Select(axis => axis.Position)], [.. Axes.Select(axis => axis.Momentum)]);

    /// <summary>These columns, one after the other.</summary>
    public static Block Stack(int layers, Func<int, Block> layer)
    {
        Block first = layer(0), stack = layers == 1 ? first : new(layers * first.Rows, 1);
        for (int a = 0; a < layers && layers > 1; a++)
        {
            Blas.Add(1, a == 0 ? first : layer(a), stack.RowRange(a * first.Rows, first.Rows));
        }

        return stack;
    }

    /// <summary>One layer of those of these patches that have anything in it.</summary>
    public static IReadOnlyList<Patch> LayerOf(IReadOnlyList<Patch> patches, int layer) => patches is [{ Layers: 1 }, ..]
        ? patches
        : [.. patches.Select(patch => patch.Layer(layer)).Where(patch => patch.Norm > 0)];

    /// <summary>The box that holds all these patches; null if there are none.</summary>
    public static PhaseBox? BoxOf(IReadOnlyList<Patch> patches) =>
        patches.Count > 0 ? patches.Select(patch => patch.Box).Aggregate((a, b) => a.Union(b)) : null;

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

    /// <summary>The coordinates of the point with this index in C order.</summary>
    public static double[] Point(Band[] axes, int index)
    {
        var x = new double[axes.Length];
        Point(axes, index, x);
        return x;
    }

    /// <summary>One layer, which shares the storage.</summary>
    public Patch Layer(int layer) => new(Axes, Values.RowRange(layer * Size(Axes), Size(Axes)));

    /// <summary>This single layer as one of several, the others of which are zero.</summary>
    public Patch AsLayer(int layer, int layers)
    {
        var stack = new Patch(Axes, layers);
        Blas.Add(1, Values, stack.Layer(layer).Values);
        return stack;
    }

    /// <summary>The part of the squared norm at the point with this index, in all layers.</summary>
    public double Probability(int index)
    {
        double sum = 0;
        for (int size = Size(Axes); index < Values.Rows; index += size)
        {
            sum += (Values[index, 0].Real * Values[index, 0].Real) + (Values[index, 0].Imaginary * Values[index, 0].Imaginary);
        }

        return Cell * sum;
    }

    /// <summary>The envelope with a row for each point of one axis.</summary>
    public Block Rows(int axis)
    {
        int before = Size(Axes.AsSpan(0, axis)), points = Axes[axis].Points;
        return Values.Reshape(before, Values.Rows / before).Transposed().Reshape(points, Values.Rows / points);
    }

    /// <summary>The function, carrier included, on the tensor grid of these nodes.</summary>
    public Block Sample(IReadOnlyList<double[]> nodes) =>
        Tensor.Transform(Values, [.. Axes.Select((axis, j) => axis.Interpolation(nodes[j], axis.Momentum))], Workers.Serial);

    /// <summary>The part of the function that another grid can hold. What lies outside it is cut, never aliased.</summary>
    public Patch Project(Band[] axes)
    {
        if (Layers > 1)
        {
            Patch whole = this;
            return new(
                axes, Stack(Layers, a => whole.Layer(a) is { Norm: > 0 } own ? own.Project(axes).Values : new(Size(axes), 1)));
        }

        if (axes is [{ IsClosed: false } line] && !Axes[0].IsClosed
            && line.Spacing == Axes[0].Spacing && line.Carrier == Axes[0].Carrier
            && (Axes[0].Origin - line.Origin) / line.Spacing is var shift && Math.Abs(shift - Math.Round(shift)) < 1e-11)
        {
            return Shifted(line, (int)Math.Round(shift));
        }

        // A cut through the band gives long tails, which only the sinc series has beyond the patch.
        if (LineSeries.IsWorthwhile(this, axes[0].Points) && Ring.Unrolled(axes[0], Axes[0]) is { } nodes
            && IsFaintBeyond(axes[0].Momentum))
        {
            return new(axes, new LineSeries(this, axes[0].Momentum).At(nodes, axes[0].Carrier, axes[0].Origin));
        }

        // The first axis goes a few rows at a time, as its matrix alone could fill the memory.
        Block[] rest = [.. Axes.Zip(axes).Skip(1).Select(pair => pair.First.Projection(pair.Second, 0, pair.Second.Points))];
        var projected = new Patch(axes);
        int slab = Math.Max(1, LargestMatrix / Axes[0].Points), inner = projected.Values.Rows / axes[0].Points;
        for (int first = 0; first < axes[0].Points; first += slab)
        {
            int rows = Math.Min(slab, axes[0].Points - first);
            Block part = Tensor.Transform(Values, [Axes[0].Projection(axes[0], first, rows), .. rest], Workers.Serial);
            Blas.Add(1, part, projected.Values.Slice(first * inner, rows * inner, 0, 1));
        }

        return projected;
    }

    /// <summary>The sum of several functions on one grid.</summary>
    public static Patch Sum(IReadOnlyList<Patch> patches, Band[] axes)
    {
        var sum = new Patch(axes, patches.Count > 0 ? patches[0].Layers : 1);
        foreach (Patch patch in patches)
        {
            Blas.Add(1, patch.Project(axes).Values, sum.Values);
        }

        return sum;
    }

    /// <summary>
    /// The same samples on a line that starts this many points earlier: no interpolation, whose cost is quadratic.
    /// </summary>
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

    /// <summary>Whether a line has next to nothing beyond a range of momenta.</summary>
    private bool IsFaintBeyond(Interval momenta)
    {
        const double Faint = 1e-4;
        momenta = momenta.Widen(Faint * momenta.Length);
        return momenta.Union(Axes[0].Momentum) == momenta || momenta.Union(Spectrum.Extent(this, Faint).Momentum[0]) == momenta;
    }
}
