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
internal sealed record ElementRuns(Layout Layout, Piecewise Result, Piecewise Shorter, Piecewise Finer)
{
    /// <summary>The work and the memory of the three, over those of the result.</summary>
    public const int Multiple = 5;

    public double StepError { get; } = ComparedRuns.OverFiner * Blas.Distance(Result.Coefficients, Shorter.Coefficients);

    /// <summary>The part of <see cref="MeshError"/> that lies in the margin below and in that above.</summary>
    public double[] Margins { get; } =
    [
        ComparedRuns.OverFiner * Finer.Norm(0, 2 * Layout.First),
        ComparedRuns.OverFiner * Finer.Norm(2 * Layout.End, Finer.Count - (2 * Layout.End)),
    ];

    public double MeshError => _meshError ??=
        Margins.Aggregate(ComparedRuns.OverFiner * Result.DistanceWithin(Finer, 2 * Layout.First), double.Hypot);

    private double? _meshError;

    public static ElementRuns Starting(Layout layout, Piecewise state) =>
        new(layout, state, state, state.On(Piecewise.Halved(layout.Edges)));

    public static ElementRuns Read(Fields fields)
    {
        var layout = new Layout(fields.Numbers("edges"), fields.Ranges("range")[0]);
        return new(layout, Read("state", layout.Inner), Read("shorter", layout.Inner), Read("finer", Piecewise.Halved(layout.Edges)));

        Piecewise Read(string name, double[] edges) => new(edges, fields.Block(name, Legendre.Size, Lanes.Pad(edges.Length - 1)));
    }

    public void Write(Fields fields)
    {
        fields.Put("edges", Layout.Edges);
        fields.Put("range", (Interval[])[Layout.Range]);
        fields.Put("state", Result.Coefficients);
        fields.Put("shorter", Shorter.Coefficients);
        fields.Put("finer", Finer.Coefficients);
    }

    /// <summary>The same runs, exactly, on a layout that has been split or has grown.</summary>
    public ElementRuns On(Layout layout) =>
        new(layout, Result.On(layout.Inner), Shorter.On(layout.Inner), Finer.On(Piecewise.Halved(layout.Edges)));

    /// <summary>For each of the result's elements, the norm of its two highest polynomials.</summary>
    public double[] Tails() =>
        Array.ConvertAll(Result.Coefficients.RowRange(Legendre.Size - 2, 2).ColumnWeights()[..Result.Count], Math.Sqrt);
}
