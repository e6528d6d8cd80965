using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace;

/// <summary>
/// A quadrature rule for the wave packet transform: ψ = (2πε)^(−d) ∫ ⟨g_z|ψ⟩ g_z dz ≈ Σ wₖ ⟨gₖ|ψ⟩ gₖ, where gₖ is the
/// Gaussian of width C = i·diag(Im C) at the node zₖ = (qₖ, pₖ).
/// </summary>
public sealed class PhaseSpaceRule
{
    private readonly double[][] _nodes;
    private GaussianPacket[]? _basis;

    /// <summary>Any rule for integrals over phase space.</summary>
    /// <param name="nodes">Each point as (q₁, …, p₁, …), with the volume that it stands for, which may be negative.</param>
    /// <param name="imC">The diagonal of Im C.</param>
    /// <param name="epsilon">The semiclassical parameter.</param>
    public PhaseSpaceRule(IEnumerable<(double[] Point, double Volume)> nodes, IReadOnlyList<double> imC, double epsilon)
    {
        (Window, ImC) = (WindowOf(imC, epsilon), [.. imC]);
        (double[] Point, double Volume)[] all = [.. nodes];
        if (all.Length == 0
            || !all.All(node => node.Point.Length == 2 * Dimension && node.Point.Append(node.Volume).All(double.IsFinite)))
        {
            throw new ArgumentException(
                $"A rule needs at least one node, each with {2 * Dimension} finite coordinates and a finite volume.");
        }

        double cell = Math.Pow(Math.Tau * epsilon, Dimension);
        _nodes = [.. all.Select(node => node.Point.ToArray())];
        Weights = [.. all.Select(node => node.Volume / cell)];
    }

    /// <summary>The number K of nodes.</summary>
    public int Count => _nodes.Length;

    /// <summary>The weights wₖ, which include the factor (2πε)^(−d).</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>The Gaussians gₖ. On a lattice they are in C order over (q₁, …, p₁, …).</summary>
    public IReadOnlyList<GaussianPacket> Basis =>
        _basis ??= [.. _nodes.Select(z => new GaussianPacket(z[..Dimension], z[Dimension..], Window.Width, Epsilon))];

    /// <summary>The Gaussian at the origin.</summary>
    internal GaussianPacket Window { get; }

    internal IReadOnlyList<double> ImC { get; }

    internal int Dimension => Window.Dimension;

    internal double Epsilon => Window.Epsilon;

    /// <summary>The composite midpoint rule: a node at the centre of each cell. The lattice must be given in full.</summary>
    public static PhaseSpaceRule Midpoint(Lattice lattice, double epsilon, IndexSet indices = IndexSet.Cube) =>
        new(RiemannSums.Nodes(lattice, 0.5, indices), lattice.ImC!, epsilon);

    /// <summary>
    /// The composite rectangle rule: a node at the upper corner of each cell. The lattice must be given in full.
    /// </summary>
    public static PhaseSpaceRule Rectangle(Lattice lattice, double epsilon, IndexSet indices = IndexSet.Cube) =>
        new(RiemannSums.Nodes(lattice, 1, indices), lattice.ImC!, epsilon);

    /// <summary>
    /// Midpoints in position and Gauss–Hermite nodes in momentum, fitted to one packet. The lattice gives everything but the
    /// momentum range, which must be null. It suits states near that packet, not a run that leaves it.
    /// </summary>
    public static PhaseSpaceRule GaussHermite(Lattice lattice, GaussianPacket packet) =>
        new(HermiteRules.InMomentum(lattice, packet), lattice.ImC!, packet.Epsilon);

    /// <summary>
    /// Smolyak's sparse grid of Gauss–Hermite rules in all 2d directions, fitted to one packet; level 0 is one node. Some weights
    /// are negative, so repeated re-expansion can amplify errors: it suits a single expansion only.
    /// </summary>
    public static PhaseSpaceRule Smolyak(IReadOnlyList<double> imC, int level, GaussianPacket packet) =>
        new(HermiteRules.Sparse(imC, level, packet), imC, packet.Epsilon);

    /// <summary>
    /// E_wp = ‖ψ − SAψ‖ over all space, by sums on a grid that holds ψ and the basis; for up to three coordinates.
    /// </summary>
    public double ReconstructionError(WaveFunction state)
    {
        WaveFunction plain = InWaveNumbers(state);
        var grid = new BasisOnGrid(this, [plain.Extent(BasisOnGrid.Level)]);
        Patch given = grid.Take(plain);
        return grid.Distance(given.Values, grid.Synthesise(new AnalysisOperator(this).Apply(state)));
    }

    internal static GaussianPacket WindowOf(IReadOnlyList<double> imC, double epsilon)
    {
        var origin = new double[imC.Count];
        return new(origin, origin, SmallMatrix.Create(imC.Count, (i, j) => new Complex(0, i == j ? imC[i] : 0)), epsilon);
    }

    internal ReadOnlySpan<double> Position(int k) => _nodes[k].AsSpan(0, Dimension);

    internal ReadOnlySpan<double> Momentum(int k) => _nodes[k].AsSpan(Dimension);

    /// <summary>The same function described with ε = 1.</summary>
    internal WaveFunction InWaveNumbers(WaveFunction state) => state.Dimension == Dimension && state.Epsilon == Epsilon
        ? state.Rescale([.. Enumerable.Repeat(1.0, Dimension)])
        : throw new ArgumentException(
            $"The state needs the rule's {Dimension} coordinates and epsilon = {Epsilon}.", nameof(state));

    internal void RequireOneEach(int count, string things)
    {
        if (count != Count)
        {
            throw new ArgumentException($"The rule has {Count} nodes, but there are {count} {things}.");
        }
    }
}
