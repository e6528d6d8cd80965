using Tstg.Elements;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>Three runs side by side, whose differences measure the errors of the step and of the mesh as they stand.</summary>
/// <param name="Layout">The elements.</param>
/// <param name="Result">The result.</param>
/// <param name="Shorter">The run with steps half as long.</param>
/// <param name="Finer">The run with elements half as long, and with the margins.</param>
internal sealed record ElementRuns(Layout Layout, MeshFunction Result, MeshFunction Shorter, MeshFunction Finer)
{
    private (double Total, double[] Margins)? _meshError;

    public Piecewise State => Result.Piecewise;

    public double StepError { get; } = ComparedRuns.OverFiner * Result.Distance(Shorter);

    public double MeshError => (_meshError ??= Compare()).Total;

    /// <summary>The part of <see cref="MeshError"/> that lies in the margin below and in that above.</summary>
    public double[] Margins => (_meshError ??= Compare()).Margins;

    public static ElementRuns Starting(Layout layout, Piecewise state) =>
        new(layout, new(state), new(state), new(state.On(Piecewise.Halved(layout.Edges))));

    public static ElementRuns Read(Fields fields)
    {
        var layout = new Layout(fields.Numbers("edges"), fields.Ranges("range")[0]);
        return new(
            layout, Read("state", layout.Inner), Read("shorter", layout.Inner), Read("finer", Piecewise.Halved(layout.Edges)));

        MeshFunction Read(string name, double[] edges) =>
            new(new(edges, fields.Block(name, Legendre.Size, Lanes.Pad(edges.Length - 1))));
    }

    public void Write(Fields fields)
    {
        fields.Put("edges", Layout.Edges);
        fields.Put("range", (Interval[])[Layout.Range]);
        fields.Put("state", State.Coefficients);
        fields.Put("shorter", Shorter.Piecewise.Coefficients);
        fields.Put("finer", Finer.Piecewise.Coefficients);
    }

    /// <summary>The same runs, exactly, on a layout that has been split or has grown.</summary>
    public ElementRuns On(Layout layout) => new(
        layout, new(State.On(layout.Inner)), new(Shorter.Piecewise.On(layout.Inner)),
            new(Finer.Piecewise.On(Piecewise.Halved(layout.Edges))));

    /// <summary>For each of the result's elements, the norm of its two highest polynomials.</summary>
    public double[] Tails() =>
        Array.ConvertAll(State.Coefficients.RowRange(Legendre.Size - 2, 2).ColumnWeights()[..State.Count], Math.Sqrt);

    /// <inheritdoc cref="MeshFunction.Release"/>
    public void Release() => Array.ForEach([Result, Shorter, Finer], function => function.Release());

    private (double Total, double[] Margins) Compare()
    {
        var (finer, first, end) = (Finer.Glance(), 2 * Layout.First, 2 * Layout.End);
        double[] margins =
            [ComparedRuns.OverFiner * finer.Norm(0, first), ComparedRuns.OverFiner * finer.Norm(end, finer.Count - end)];
        return (margins.Aggregate(ComparedRuns.OverFiner * State.DistanceWithin(finer, first), double.Hypot), margins);
    }
}
