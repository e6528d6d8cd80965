using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Potentials.Expressions;

namespace Tstg.Propagation.Model;

/// <summary>
/// H = −½Δ + V in scaled coordinates. Methods read the physics through this alone, in the form that suits them: on a grid, as the
/// motion of Gaussians, or as cuts and a coupling.
/// </summary>
internal sealed class Hamiltonian(Potential potential, Interval[]? walls = null)
{
    public int Dimension => potential.Dimension;

    /// <summary>V, for the loops of lower layers that evaluate it in bulk.</summary>
    public Potential Potential => potential;

    /// <summary>The walls, for grids.</summary>
    public Mirror Mirror { get; } = new(walls ?? [.. Enumerable.Repeat(Interval.Everything, potential.Dimension)]);

    /// <summary>The range of each coordinate. ψ vanishes at the ends that are finite.</summary>
    public Interval[] Domain => Mirror.Domain;

    public bool HasWalls => Mirror.Copies > 1;

    /// <summary>Whether V is known to have a least value.</summary>
    public bool IsBoundedBelow =>
        potential is Formula formula && double.IsFinite(Bounds.Of(formula.Graph, formula.Root, Domain)[formula.Root].Min);

    /// <summary>Whether V is known to be constant.</summary>
    public bool IsFree => potential is Formula formula && formula.Graph.IsConstant(formula.Root);

    /// <summary>If V is known to be a polynomial of degree two at most, a bound on its frequencies.</summary>
    public double? QuadraticFrequency
    {
        get
        {
            if (potential is not Formula formula || Degree.Of(formula.Graph, formula.Root) > 2)
            {
                return null;
            }

            var hessian = new double[Dimension * Dimension];
            potential.Expand(new double[Dimension], new double[Dimension], hessian);
            return Math.Sqrt(hessian.Chunk(Dimension).Max(row => row.Sum(Math.Abs)));
        }
    }

    /// <summary>The kinetic energy along one coordinate, from the square of its wave number or the mean of that.</summary>
    public static double Kinetic(double squaredWaveNumber) => squaredWaveNumber / 2;

    /// <summary>V at every point of a grid, in C order. Beyond a wall it is its own mirror image.</summary>
    public double[] Tabulate(Band[] grid) => GridPotential.Tabulate(
        potential, [.. grid.Select((axis, j) =>
            Enumerable.Range(0, axis.Points).Select(i => Mirror.Fold(j, axis[i])).ToArray())]);

    /// <summary>Whether a step, a kink or a pole is not ruled out in a box, even when it is halved this often.</summary>
    public bool MayBreak(Interval[] box, int halvings = 0)
    {
        int j = halvings % box.Length;
        return potential.MayBreak(HasWalls ? Folded(box) : box) && (halvings == 0
            || MayBreak([.. box[..j], box[j] with { Max = box[j].Centre }, .. box[(j + 1)..]], halvings - 1)
            || MayBreak([.. box[..j], box[j] with { Min = box[j].Centre }, .. box[(j + 1)..]], halvings - 1));
    }

    /// <summary>V at any points of one coordinate.</summary>
    public double[] At(double[] points) => GridPotential.Tabulate(potential, points);

    /// <summary>How Gaussians that start with this shape move.</summary>
    public ThawedMotion Motion(GaussianKind kind, Cubature averages, GaussianPacket shape, SplittingScheme scheme) =>
        new(potential, kind, averages, shape, scheme);

    /// <summary>The same for classical Gaussians, which need no averages.</summary>
    public ThawedMotion ClassicalMotion(GaussianPacket shape, int order) =>
        Motion(GaussianKind.Classical, Cubature.DegreeFive(Dimension), shape, SplittingScheme.OfOrder(order));

    /// <summary>The largest amplitude, on a box, of what V holds beyond a wave number along one coordinate.</summary>
    public double DetailBeyond(IReadOnlyList<Interval> box, int axis, double waveNumber) =>
        potential.DetailBeyond(HasWalls ? Folded(box) : box, axis, waveNumber);

    /// <summary>
    /// With only the terms of V that depend on several coordinates. A potential that is no formula is one term.
    /// </summary>
    public Hamiltonian Coupled() => potential is Formula formula ? new(formula.CoupledTerms()) : this;

    /// <summary>One coordinate's motion with the others held at a point. The length is the scale for its derivatives.</summary>
    public Hamiltonian Cut(int axis, double[] point, double length) => new(potential is Formula formula
        ? formula.Part(formula.Root, [axis], point)
        : Potential.FromFunction(1, x => potential.Value([.. point.AsSpan(0, axis), x[0], .. point.AsSpan(axis + 1)]), length));

    /// <summary>The part of the domain that a box or its mirror image covers, without the walls themselves.</summary>
    private Interval[] Folded(IReadOnlyList<Interval> box) => [.. box.Select((range, j) =>
    {
        // What V does within this share of the box weighs as its cube, since ψ vanishes at a wall.
        const double Inset = 1e-6;
        Interval inside = Domain[j].Widen(-Inset * Math.Min(range.Length, Domain[j].Length));
        return Interval.Around(Mirror.Fold(j, range.Centre), range.Length / 2).Intersect(inside);
    })];
}
