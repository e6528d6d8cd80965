using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace;

/// <summary>
/// Sums over a rule's Gaussians at the points of a grid, with the carriers divided out. Each Gaussian is a product of one factor
/// per coordinate, so those that share their leading factors share the work.
/// </summary>
internal sealed class BasisOnGrid(PhaseSpaceRule rule, Band[] axes)
{
    /// <summary>The share of its peak at which a function is cut.</summary>
    public const double Level = 1e-17;

    /// <summary>
    /// On a grid that holds the basis and these boxes of positions and wave numbers, so that its sums are integrals.
    /// </summary>
    public BasisOnGrid(PhaseSpaceRule rule, IEnumerable<PhaseBox> others)
        : this(rule, Covering(rule, others))
    {
    }

    public Band[] Axes => axes;

    /// <summary>The part of a function, described with ε = 1, that the grid holds.</summary>
    public Patch Take(WaveFunction state) => Patch.Sum(state.Patches(Level), axes);

    public double Distance(Block a, Block b) => Math.Sqrt(Patch.CellOf(axes)) * Blas.Distance(a, b);

    /// <summary>⟨gₖ|ψ⟩ for every k.</summary>
    public Complex[] Overlaps(Block values)
    {
        var overlaps = new Complex[rule.Count];
        Contract(values, 0, Enumerable.Range(0, rule.Count), overlaps);
        return overlaps;
    }

    /// <summary>Σ cₖ gₖ as one column.</summary>
    public Block Synthesise(IReadOnlyList<Complex> coefficients)
    {
        double least = Level * coefficients.Max(c => c.Magnitude) / rule.Count;
        return Expand(coefficients, 0, Enumerable.Range(0, rule.Count).Where(k => !(coefficients[k].Magnitude < least)));
    }

    private static Band[] Covering(PhaseSpaceRule rule, IEnumerable<PhaseBox> others)
    {
        if (rule.Dimension > 3)
        {
            throw new ArgumentException($"Sums on a grid take up to three coordinates, not {rule.Dimension}.");
        }

        PhaseBox window = rule.InWaveNumbers(rule.Window).Extent(Level);
        PhaseBox box = others.Aggregate(
            new PhaseBox(
                [.. window.Position.Select((side, j) => Range(k => rule.Position(k)[j]).Widen(side.Max))],
                [.. window.Momentum.Select((side, j) => Range(k => rule.Momentum(k)[j] / rule.Epsilon).Widen(side.Max))]),
            (a, b) => a.Union(b));
        return [.. box.Position.Zip(box.Momentum, (q, p) => Band.Covering(q, p))];

        Interval Range(Func<int, double> of) =>
            new(Enumerable.Range(0, rule.Count).Min(of), Enumerable.Range(0, rule.Count).Max(of));
    }

    private void Contract(Block values, int axis, IEnumerable<int> nodes, Complex[] overlaps)
    {
        int rest = Patch.Size(axes.AsSpan(axis + 1));
        foreach (var (first, factor, group) in Factors(axis, nodes, conjugate: true))
        {
            Block rows = values.Reshape(axes[axis].Points, rest).Slice(first, factor.Rows, 0, rest);
            Block inner = Gemm.Multiply(factor.Reshape(1, factor.Rows), rows, Workers.Serial);
            if (axis + 1 < axes.Length)
            {
                Contract(inner, axis + 1, group, overlaps);
                continue;
            }

            foreach (int k in group)
            {
                overlaps[k] = Patch.CellOf(axes) * inner[0, 0];
            }
        }
    }

    private Block Expand(IReadOnlyList<Complex> coefficients, int axis, IEnumerable<int> nodes)
    {
        if (axis == axes.Length)
        {
            return Block.Column([nodes.Aggregate(Complex.Zero, (total, k) => total + coefficients[k])]);
        }

        var sum = new Block(axes[axis].Points, Patch.Size(axes.AsSpan(axis + 1)));
        foreach (var (first, factor, group) in Factors(axis, nodes, conjugate: false))
        {
            Block inner = Expand(coefficients, axis + 1, group);
            if (sum.Columns == 1)
            {
                Gemm.Accumulate(
                    inner, factor.Reshape(1, factor.Rows), sum.Slice(first, factor.Rows, 0, 1).Reshape(1, factor.Rows));
            }
            else
            {
                Gemm.Accumulate(factor, inner.Reshape(1, sum.Columns), sum.Slice(first, factor.Rows, 0, sum.Columns));
            }
        }

        return sum.Reshape(sum.Rows * sum.Columns, 1);
    }

    /// <summary>
    /// The distinct factors along an axis, each from the first point where it matters, with the nodes that share it.
    /// </summary>
    private IEnumerable<(int First, Block Values, IEnumerable<int> Nodes)> Factors(
        int axis, IEnumerable<int> nodes, bool conjugate)
    {
        Band band = axes[axis];
        double a = rule.ImC[axis] / rule.Epsilon;
        double peak = Math.Pow(a / Math.PI, 0.25), radius = Math.Sqrt(-2 * Math.Log(Level) / a);
        foreach (var group in nodes.GroupBy(k => (Q: rule.Position(k)[axis], P: rule.Momentum(k)[axis])))
        {
            int first = (int)Math.Clamp((group.Key.Q - radius - band.Origin) / band.Spacing, 0, band.Points - 1);
            int last = (int)Math.Clamp((group.Key.Q + radius - band.Origin) / band.Spacing, 0, band.Points - 1);
            var values = new Block(last + 1 - first, 1);
            for (int i = first; i <= last; i++)
            {
                double y = band[i] - group.Key.Q, phase = (group.Key.P * y / rule.Epsilon) - (band.Carrier * i * band.Spacing);
                values[i - first, 0] = Complex.FromPolarCoordinates(peak * Math.Exp(-a * y * y / 2), conjugate ? -phase : phase);
            }

            yield return (first, values, group);
        }
    }
}
