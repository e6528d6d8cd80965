using Tstg.Grids;
using Tstg.Potentials.Expressions;

namespace Tstg.Potentials;

/// <summary>A potential written as text, such as <c>(x^2 + y^2)/2 + s*x^2*y</c>, with its exact gradient and Hessian.</summary>
public sealed class Formula : Potential
{
    private const int LongestText = 1_000_000;
    private readonly Dictionary<string, Spline> _tables;
    private Tape? _values;
    private Tape? _expansions;
    private ILookup<int, DetailBound>? _details;
    private Breaks? _breaks;
    private Frozen? _frozen;

    private Formula(Graph graph, int root, int dimension, Dictionary<string, Spline> tables) =>
        (Graph, Root, Dimension, _tables) = (graph, root, dimension, tables);

    /// <inheritdoc/>
    public override int Dimension { get; }

    /// <summary>Holds the expression, and must not grow.</summary>
    internal Graph Graph { get; }

    internal int Root { get; }

    // Threads that race here build equal tapes, and either may win.
    private Tape ValueTape => _values ??= new(Graph, Dimension, Root);

    private Tape ExpansionTape => _expansions ??= Differentiate();

    /// <summary>
    /// Reads a formula made of numbers, names, <c>+ - * / ^ **</c>, <c>pi</c>, the functions
    /// <c>exp log sqrt abs sin cos tan sinh cosh tanh sech atan erf step sign min max</c>, and indexed sums such as
    /// <c>sum(i = 1..9, x[i]*x[i+1])</c>, in which <c>x[3]</c> means the name <c>x3</c>.
    /// </summary>
    /// <param name="text">The formula: at most a million characters, nested at most 200 levels deep.</param>
    /// <param name="coordinates">The names of the coordinates, in order.</param>
    /// <param name="parameters">Named constants.</param>
    /// <param name="tables">Tabulated curves, which the formula calls as functions of one argument.</param>
    /// <exception cref="FormulaException">The text is not a valid formula in these names.</exception>
    public static Formula Parse(
        string text, IReadOnlyList<string> coordinates, IReadOnlyDictionary<string, double>? parameters = null,
        IReadOnlyDictionary<string, Spline>? tables = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(coordinates.Count);
        if (text.Length > LongestText)
        {
            throw new FormulaException(
                $"The formula is longer than {LongestText} characters. Shorten it with sum(...).", LongestText);
        }

        var graph = new Graph();
        int root = new Parser(graph, new(graph, coordinates, parameters, tables), Lexer.Read(text)).Parse();
        return new(graph, root, coordinates.Count, tables is null ? [] : new(tables));
    }

    /// <inheritdoc/>
    public override double Value(ReadOnlySpan<double> x)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, Dimension);
        double value = 0;
        ValueTape.RunOne(x, new(ref value));
        return value;
    }

    /// <inheritdoc/>
    public override double Expand(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        const int MostOnStack = 256;
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, Dimension);
        int d = Dimension;
        Span<double> rows = ExpansionRows(d) <= MostOnStack ? stackalloc double[MostOnStack] : new double[ExpansionRows(d)];
        ExpansionTape.RunOne(x, rows);
        rows.Slice(1, d).CopyTo(gradient);
        for (int entry = 0; entry < d * d; entry++)
        {
            hessian[entry] = rows[HessianRow(d, entry / d, entry % d)];
        }

        return rows[0];
    }

    /// <summary>
    /// The tables whose argument leaves their <see cref="Spline.Range"/> somewhere in a box of positions, each with the range
    /// that the argument reaches. That range can be too wide if a coordinate occurs twice in one argument.
    /// </summary>
    /// <param name="box">A range for each coordinate.</param>
    public IReadOnlyDictionary<string, Interval> TablesExceeded(IReadOnlyList<Interval> box)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(box.Count, Dimension);
        Dictionary<string, Interval> exceeded = [];
        Interval[] ranges = _tables.Count > 0 ? Bounds.Of(Graph, Root, box) : [];
        foreach (var (name, table) in _tables)
        {
            Interval reached = Graph.Needed(Root).Where(node => Graph[node].Table == table)
                .Aggregate(Interval.Empty, (all, node) => all.Union(ranges[Graph[node].Left]));
            if (reached.Min < table.Range.Min || reached.Max > table.Range.Max)
            {
                exceeded[name] = reached;
            }
        }

        return exceeded;
    }

    internal override void Values(ReadOnlySpan<double> x, int count, Span<double> values) => ValueTape.Run(x, count, values);

    internal override void Expansions(ReadOnlySpan<double> x, int count, Span<double> rows) => ExpansionTape.Run(x, count, rows);

    internal override double DetailBeyond(IReadOnlyList<Interval> box, int axis, double waveNumber) =>
        (_details ??= DetailBound.Of(Graph, Root))[axis].Sum(term => term.On(box, waveNumber));

    internal override double? FirstBreak(double from, double to) => (_breaks ??= new(Graph, Root)).First(from, to);

    internal override bool MayBreak(Interval[] box) => (_breaks ??= new(Graph, Root)).MayHold(box);

    internal override Formula Rescale(IReadOnlyList<double> lengths, double factor, double[]? origin = null)
    {
        var graph = new Graph();
        int root = graph.Import(Graph, Root, j =>
            graph.Add(graph.Constant(origin?[j] ?? 0), graph.Scale(lengths[j], graph.Coordinate(j))));
        return new(graph, graph.Scale(factor, root), Dimension, _tables);
    }

    /// <summary>One node as a formula in some of the coordinates, with the others held at a point.</summary>
    internal Formula Part(int node, int[] kept, double[]? point = null)
    {
        var graph = new Graph();
        if (point is null)
        {
            int root = graph.Import(Graph, node, j => graph.Coordinate(Array.IndexOf(kept, j)));
            return new(graph, root, kept.Length, _tables);
        }

        Frozen frozen = _frozen is { } last && last.Is(node, point) ? last : _frozen = new(Graph, node, point);
        return new(graph, frozen.Free(graph, kept), kept.Length, _tables);
    }

    /// <summary>The sum of the terms that depend on more than one coordinate.</summary>
    internal Formula CoupledTerms()
    {
        var graph = new Graph();
        int sum = graph.Constant(0);
        foreach (var (factor, node) in Terms.Of(Graph, Root).Where(term => Terms.Support(Graph, term.Node).Length > 1))
        {
            sum = graph.Add(sum, graph.Scale(factor, graph.Import(Graph, node, graph.Coordinate)));
        }

        return new(graph, sum, Dimension, _tables);
    }

    private Tape Differentiate()
    {
        var graph = new Graph();
        return new(graph, Dimension, Derivatives.Expansion(graph, graph.Import(Graph, Root, graph.Coordinate), Dimension));
    }
}
