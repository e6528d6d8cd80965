using System.Numerics;
using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>The truth for a product of lines with steps, kinks and walls, in a frame that is not rotated.</summary>
internal sealed class BreakReference : Truth
{
    /// <summary>Diagonalising this many shapes takes about half a second.</summary>
    private const int MostShapes = 450;

    private readonly Spectrum[] _lines;
    private readonly LineState[]?[] _states;
    private readonly Dictionary<(int, Packet), Complex[]> _bras = [];

    private BreakReference(Setup setup, LineSolution[] solutions)
        : base(setup)
    {
        (_lines, _states) = ([.. solutions.Select(s => s.Spectrum)], new LineState[setup.Times.Count][]);
        PositionRanges = [.. _lines.Select(line => line.Basis.Edges[^1] - line.Basis.Edges[0])];
        MomentumRanges = [.. _lines.Select(line => 2 * line.Band)];
        Energy = Sum(
            [.. solutions.Zip(_lines, (s, line) => (line.Energy.Mean, line.Energy.Sigma, line.Energy.Range, s.EnergyError))]);

        // A position is only known to its last bit. That turns a phase, and changes a thin barrier by its share of the width.
        double k = _lines.Max(line => line.Band), end = setup.Times.End;
        double thinnest = setup.Factors.SelectMany(f => f.Breaks.Zip(f.Breaks.Skip(1), (a, b) => b - a)).Append(1 / k).Min();
        double radians =
            ((setup.Frame.Remoteness + PositionRanges.Sum() + end) / thinnest) + (end * (Math.Abs(Energy.Mean) + (k * k)));
        Error = solutions.Sum(s => s.Error) + RoundingFloor + (RoundingPerRadian * radians);
    }

    /// <summary>Null if the reference cannot be certified with this many shapes to a line.</summary>
    public static BreakReference? Solve(Setup setup, double tolerance, int mostShapes = MostShapes)
    {
        double allowed = ErrorShare * tolerance;
        LineSolution[] solutions =
        [
            .. setup.Factors.Select(line =>
            LineSolution.Certify(line, setup.Instants, allowed / setup.Factors.Length, mostShapes))
                .TakeWhile(solution => solution is not null).OfType<LineSolution>(),
        ];
        BreakReference? reference = solutions.Length == setup.Factors.Length ? new(setup, solutions) : null;
        return reference?.Error <= allowed ? reference : null;
    }

    public override IDistribution[] Positions(int row) => [.. States(row).Select(state => state.Position)];

    public override IDistribution[] Momenta(int row) => [.. States(row).Select(state => state.Momentum)];

    public override Complex Overlap(int row, Packet[] packets) => States(row)
        .Select((state, i) => state.Overlap(Cached(_bras, (i, packets[i]), () => _lines[i].Basis.Integrals(packets[i]))))
        .Aggregate(Complex.Multiply);

    public override double[] Probabilities(int row, (double Min, double Max)[][] boxes) =>
        [.. boxes.Select(box => States(row).Zip(box, (state, u) => state.Probability(u.Min, u.Max)).Aggregate((a, b) => a * b))];

    public override Func<double[][], Complex[]> Sampler(int row) => nodes => States(row)
        .Zip(nodes, (state, line) => Array.ConvertAll(line, state.Value))
        .Aggregate((slow, fast) => [.. slow.SelectMany(a => fast.Select(b => a * b))]);

    private LineState[] States(int row) => _states[row] ??= [.. _lines.Select(line => new LineState(line, Setup.Times[row]))];
}
