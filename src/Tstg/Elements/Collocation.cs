using System.Numerics;
using Tstg.Numerics;
using static Tstg.Elements.Legendre;

namespace Tstg.Elements;

/// <summary>
/// Functions on one set of elements as their weighted values at as many Gauss nodes as they have coefficients. The change is
/// orthogonal, so turning the values keeps the norm. For one thread at a time.
/// </summary>
internal sealed class Collocation
{
    private static readonly Quadrature Rule = Quadrature.Legendre(Size).OnPanels([0, 1]);
    private static readonly Block ToValues = Tabulate();
    private static readonly Block ToCoefficients = ToValues.Transposed();

    private readonly Piecewise _function;

    public Collocation(double[] edges, int layers)
    {
        _function = new(edges);
        Nodes = [.. Rule.Nodes.SelectMany(t => Enumerable.Range(0, _function.Coefficients.Columns)
            .Select(k => _function[Math.Min(k, _function.Count - 1)]).Select(element => element.Min + (t * element.Length)))];
        Values = new(layers * Nodes.Length, 1);
    }

    /// <summary>The first node of every element, then the second, and so on.</summary>
    public double[] Nodes { get; }

    /// <summary>A layer for each function.</summary>
    public Block Values { get; }

    public void Load(int layer, Mesh mesh, MeshFunction function)
    {
        Layer(layer).Clear();
        Gemm.Accumulate(ToValues, mesh.Synthesise(function.On(mesh), _function).Coefficients, Layer(layer));
    }

    /// <summary>The nearest continuous function: about, or exactly.</summary>
    public MeshFunction Unload(int layer, Mesh mesh, bool exactly = false)
    {
        _function.Coefficients.Clear();
        Gemm.Accumulate(ToCoefficients, Layer(layer), _function.Coefficients);
        return new(mesh, exactly ? mesh.Project(_function) : mesh.Analyse(_function));
    }

    /// <summary>Subtracts a function with these values at the <see cref="Nodes"/>.</summary>
    public void Subtract(int layer, Complex[] values)
    {
        Block own = Values.RowRange(layer * Nodes.Length, Nodes.Length);
        for (int i = 0, columns = Nodes.Length / Size; i < Nodes.Length; i++)
        {
            double length = i % columns < _function.Count ? _function[i % columns].Length : 0;
            own[i, 0] -= Math.Sqrt(Rule.Weights[i / columns] * length) * values[i];
        }
    }

    public Block Layer(int layer) => Values.RowRange(layer * Nodes.Length, Nodes.Length).Reshape(Size, Nodes.Length / Size);

    private static Block Tabulate()
    {
        var matrix = new Block(Size, Size);
        for (int q = 0; q < Size; q++)
        {
            Legendre.Values(Rule.Nodes[q], matrix.RealRow(q));
        }

        return matrix.ScaleRows([.. Rule.Weights.Select(Math.Sqrt)]);
    }
}
