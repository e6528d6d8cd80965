using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Kicking;

/// <summary>
/// Applies the part W of the potential that a method's own flow leaves out, at any points: ψ ← exp(−i(bW − cG))ψ for a
/// <see cref="Stage"/> with the weight b and the corrector c. With the flow's surfaces D, G = ∇W·∇W + 2WDW − WWD − DWW.
/// </summary>
/// <remarks>
/// An absorber is an imaginary part of W. That G is [W, [−½Δ + D, W]] only if <see cref="PotentialMatrix.Commutes"/> holds for W.
/// </remarks>
internal sealed class Kicker
{
    private const int Chunk = PointwiseExponential.Chunk;

    // On a wall G is no correction. Its angle is cut at the first figure, and gaps at the second over the kick's weight.
    private const double LargestCorrection = 1;
    private const double LargestGap = 10;

    // A kick with a negative weight amplifies where it should absorb. It does so by at most this exponent, which keeps every
    // order stable, and changes nothing where a step is short beside the time in which the state dies.
    private const double LargestGain = 0.5;

    private readonly PotentialMatrix _kicked;
    private readonly Hamiltonian _flowing;
    private readonly PointwiseExponential _exponential;
    private readonly int[] _rows;
    private readonly int _rowCount;
    private readonly (int Left, int Right, int From, int Via, int To, int Row)[] _paths;

    /// <param name="kicked">W.</param>
    /// <param name="flowing">Has the surfaces D.</param>
    /// <param name="corrects">Whether any stage has a corrector.</param>
    public Kicker(PotentialMatrix kicked, Hamiltonian flowing, bool corrects)
    {
        (_kicked, _flowing) = (kicked, flowing);
        List<(int Row, int Column)> pairs = [];
        _rows = [.. kicked.Entries.Select(entry => RowOf(entry.Row, entry.Column))];
        (int Entry, int From, int To)[] hops = [.. kicked.Entries
            .SelectMany((entry, e) =>
            ((int, int, int)[])[(e, entry.Row, entry.Column), (e, entry.Column, entry.Row)]).Distinct()];
        _paths = !corrects ? [] : [..
            from first in hops
            join second in hops on first.To equals second.From
            where first.From <= second.To
            select (first.Entry, second.Entry, first.From, first.To, second.To, RowOf(first.From, second.To))];
        (_exponential, _rowCount) = (new(kicked.Size, [.. pairs]), kicked.Size + pairs.Count);

        int RowOf(int a, int b)
        {
            (int, int) pair = (Math.Min(a, b), Math.Max(a, b));
            if (a != b && !pairs.Contains(pair))
            {
                pairs.Add(pair);
            }

            return a == b ? a : kicked.Size + pairs.IndexOf(pair);
        }
    }

    /// <summary>Kicks a column that has a layer for each surface.</summary>
    /// <param name="nodes">Its points, as a tensor grid.</param>
    /// <param name="values">The column.</param>
    /// <param name="stage">The stage.</param>
    /// <param name="start">The time from which the stage's own is counted.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="tables">Values to add to the diagonal, and then to W's entries, where they are not null.</param>
    public void Apply(double[][] nodes, Block values, Stage stage, Clock start, Workers workers, double[]?[]? tables = null)
    {
        const int ChunksPerTask = 8;
        double time = start.After(stage.Time).Reading;
        PotentialMatrix now = _kicked.AtTime(time), surfaces = stage.Corrector == 0 ? now : _flowing.Matrix.AtTime(time);
        int points = values.Rows / _kicked.Size, share = ChunksPerTask * Chunk;
        workers.For((points + share - 1) / share, (task, _) =>
        {
            for (int first = task * share; first < Math.Min(points, (task + 1) * share); first += Chunk)
            {
                int count = Math.Min(Chunk, points - first), each = stage.Corrector == 0 ? 1 : 1 + nodes.Length;
                Span<double> angles = _exponential.Angles(spare: (each * (_rows.Length + 1)) + _kicked.Size);
                Span<double> entries = angles[(_rowCount * Chunk)..];
                for (int e = 0; e < _rows.Length; e++)
                {
                    Span<double> own = entries.Slice(e * each * Chunk, each * Chunk);
                    if (tables?[_kicked.Size + e] is { } table)
                    {
                        table.AsSpan(first, count).CopyTo(own);
                    }
                    else
                    {
                        GridPotential.Evaluate(now.Entries[e].Potential, nodes, first, own[..count], own[Chunk..]);
                    }
                }

                if (stage.Corrector != 0)
                {
                    Correct(angles, entries, surfaces, nodes, first, count, stage);
                }

                for (int e = 0; e < _rows.Length; e++)
                {
                    Add(stage.Kick, entries.Slice(e * each * Chunk, count), angles[(_rows[e] * Chunk)..]);
                }

                for (int a = 0; a < _kicked.Size && tables is not null; a++)
                {
                    Add(stage.Kick, tables[a].AsSpan(first, count), angles[(a * Chunk)..]);
                }

                if (now.Absorber is { } absorber)
                {
                    Span<double> own = angles[^(each * Chunk)..];
                    GridPotential.Evaluate(absorber, nodes, first, own[..count], own[Chunk..]);
                    Absorb(own, angles, values.RowRange(first, values.Rows - first), count, points, stage);
                }

                _exponential.Apply(angles, values, first, count);
            }
        });
    }

    /// <summary>The factor by which a kick damps the state.</summary>
    /// <exception cref="CannotContinueException">The absorber is negative.</exception>
    [MethodImpl(Lanes.Inline)]
    public static double Damping(double absorber, double weight) => absorber switch
    {
        0 => 1,
        > -Rounding.PerSweep => Math.Exp(Math.Min(-weight * absorber, LargestGain)),
        double.NaN => 1,
        _ => throw new CannotContinueException(
            $"The absorber is negative where the state may go, and would amplify it. Write max(0, ...) or a step around it."),
    };

    [MethodImpl(Lanes.Inline)]
    private static double Clamped(double x, double limit) => Math.Abs(x) <= limit ? x : x > 0 ? limit : x < 0 ? -limit : 0;

    /// <summary>
    /// Damps the values, and adds the absorber's part of −cG to the angles, from its row and those of its slopes.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Absorb(Span<double> absorber, Span<double> angles, in Block values, int count, int points, Stage stage)
    {
        for (int i = 0; i < count; i++)
        {
            double factor = Damping(absorber[i], stage.Kick), square = 0;
            for (int at = Chunk + i; at < absorber.Length; at += Chunk)
            {
                square += absorber[at] * absorber[at];
            }

            for (int a = 0; a < _kicked.Size; a++)
            {
                values[(a * points) + i, 0] = Scalars.Times(factor, values[(a * points) + i, 0]);
                angles[(a * Chunk) + i] += Clamped(stage.Corrector * square, LargestCorrection);
            }
        }
    }

    /// <summary>What is not finite counts as zero. The survey of the potential answers for that.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Add(double factor, ReadOnlySpan<double> source, Span<double> target)
    {
        const double Huge = 1e100;
        int i = 0;
        for (; i + Vector<double>.Count <= source.Length; i += Vector<double>.Count)
        {
            Vector<double> own = new(source[i..]), isFinite = Vector.LessThan<double>(Vector.Abs(own), new(Huge));
            (new Vector<double>(target[i..]) + (isFinite & (factor * own))).CopyTo(target[i..]);
        }

        for (; i < source.Length; i++)
        {
            target[i] += Math.Abs(source[i]) < Huge ? factor * source[i] : 0;
        }
    }

    /// <summary>Puts −cG in the angles, from the entries of W with their slopes.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Correct(
        Span<double> angles, Span<double> entries, PotentialMatrix flowing, double[][] nodes, int first, int count, Stage stage)
    {
        int each = (1 + nodes.Length) * Chunk;
        double widest = LargestGap / stage.Kick;
        Span<double> surfaces = entries[(_rows.Length * each)..];
        for (int a = 0; a < _kicked.Size && _rowCount > _kicked.Size; a++)
        {
            GridPotential.Evaluate(flowing.Entries[a].Potential, nodes, first, surfaces.Slice(a * Chunk, count));
        }

        foreach (var (left, right, from, via, to, row) in _paths)
        {
            for (int i = 0; i < count; i++)
            {
                double gap = (2 * surfaces[(via * Chunk) + i]) - surfaces[(from * Chunk) + i] - surfaces[(to * Chunk) + i];
                double sum = entries[(left * each) + i] * entries[(right * each) + i] * Clamped(gap, 2 * widest);
                for (int at = Chunk + i; at < each; at += Chunk)
                {
                    sum += entries[(left * each) + at] * entries[(right * each) + at];
                }

                angles[(row * Chunk) + i] -= Clamped(stage.Corrector * sum, LargestCorrection);
            }
        }
    }
}
