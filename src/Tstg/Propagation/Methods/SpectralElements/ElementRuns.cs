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
/// <remarks>Each has a function for every surface.</remarks>
internal sealed record ElementRuns(Layout Layout, MeshFunction[] Result, MeshFunction[] Shorter, MeshFunction[] Finer)
{
    private (double Total, double[] Margins)? _meshError;

    /// <summary>The result on the first surface, which has the elements of all.</summary>
    public Piecewise State => Result[0].Piecewise;

    public double StepError { get; } =
        ComparedRuns.OverFiner * Result.Zip(Shorter, (a, b) => a.Distance(b)).Aggregate(double.Hypot);

    public double MeshError => (_meshError ??= Compare()).Total;

    /// <summary>The part of <see cref="MeshError"/> that lies in the margin below and in that above.</summary>
    public double[] Margins => (_meshError ??= Compare()).Margins;

    public static ElementRuns Starting(Layout layout, Piecewise[] state) =>
        new(layout, On(state, layout.Inner), On(state, layout.Inner), On(state, Piecewise.Halved(layout.Edges)));

    public static ElementRuns Read(Fields fields, int surfaces)
    {
        var layout = new Layout(fields.Numbers("edges"), fields.Ranges("range")[0]);
        return new(
            layout, Read("state", layout.Inner), Read("shorter", layout.Inner), Read("finer", Piecewise.Halved(layout.Edges)));

        MeshFunction[] Read(string name, double[] edges)
        {
            Block all = fields.Block(name, surfaces * Legendre.Size, Lanes.Pad(edges.Length - 1));
            return [.. Enumerable.Range(0, surfaces)
                .Select(a => new MeshFunction(new(edges, all.RowRange(a * Legendre.Size, Legendre.Size).Copy())))];
        }
    }

    public void Write(Fields fields)
    {
        fields.Put("edges", Layout.Edges);
        fields.Put("range", (Interval[])[Layout.Range]);
        foreach (var (name, run) in ((string, MeshFunction[])[])[("state", Result), ("shorter", Shorter), ("finer", Finer)])
        {
            fields.Put(name, Array.ConvertAll(run, function => function.Piecewise.Coefficients));
        }
    }

    /// <summary>The same runs, exactly, on a layout that has been split or has grown.</summary>
    public ElementRuns On(Layout layout) => new(
        layout, On(Pieces(Result), layout.Inner), On(Pieces(Shorter), layout.Inner),
            On(Pieces(Finer), Piecewise.Halved(layout.Edges)));

    /// <summary>The result's norm on some elements.</summary>
    public double Norm(int first, int count) => Pieces(Result).Select(own => own.Norm(first, count)).Aggregate(double.Hypot);

    /// <summary>For each of the result's elements, the norm of its two highest polynomials.</summary>
    public double[] Tails() => Array.ConvertAll(
        Pieces(Result).Select(own => own.Coefficients.RowRange(Legendre.Size - 2, 2)).Aggregate((a, b) => a.Above(b))
            .ColumnWeights()[..State.Count],
        Math.Sqrt);

    /// <inheritdoc cref="MeshFunction.Release"/>
    public void Release() => Array.ForEach([.. Result, .. Shorter, .. Finer], function => function.Release());

    private static Piecewise[] Pieces(MeshFunction[] run) => Array.ConvertAll(run, function => function.Piecewise);

    private static MeshFunction[] On(Piecewise[] run, double[] edges) =>
        Array.ConvertAll(run, own => new MeshFunction(own.On(edges)));

    private (double Total, double[] Margins) Compare()
    {
        var (first, end, within, margins) = (2 * Layout.First, 2 * Layout.End, 0.0, new double[2]);
        foreach (var (own, finer) in Result.Zip(Finer, (a, b) => (a.Piecewise, b.Glance())))
        {
            margins[0] = double.Hypot(margins[0], ComparedRuns.OverFiner * finer.Norm(0, first));
            margins[1] = double.Hypot(margins[1], ComparedRuns.OverFiner * finer.Norm(end, finer.Count - end));
            within = double.Hypot(within, ComparedRuns.OverFiner * own.DistanceWithin(finer, first));
        }

        return (margins.Aggregate(within, double.Hypot), margins);
    }
}
