using Tstg.Grids;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Planning;

/// <summary>The classical energies of the initial state in one coordinate, on ellipses of phase space around it.</summary>
/// <param name="problem">The problem.</param>
/// <param name="potential">For some points, the potential that each layer of the state feels.</param>
internal sealed class EnergyRange(ScaledProblem problem, Func<double[], double[][]> potential)
{
    /// <summary>The share of its peak down to which a state counts as its body.</summary>
    public const double Body = 0.03;

    private readonly (double Potential, double Probability)[] _points =
    [
        .. from patch in problem.PatchesOf(0)
           from layer in potential(problem.Hamiltonian.Nodes(patch.Axes)[0]).Index()
           from point in layer.Item.Index()
           let x = patch.Axes[0][point.Index]
           let probability = patch.Layer(layer.Index).Probability(point.Index)
           where double.IsFinite(point.Item) && probability > 0 && problem.Hamiltonian.Mirror.Fold(0, x) == x
           orderby point.Item
           select (point.Item, probability),
    ];

    /// <summary>Whether any of the state lies within the walls, where V is finite.</summary>
    public bool Exists => _points.Length > 0;

    /// <summary>Down to this share of the state's peak.</summary>
    public Interval Within(double level) => ((double[])[0, 0.25, 0.5, 0.75, 1]).Select(share =>
    {
        double tail = Math.Pow(Math.Min(Math.Pow(level, share), 0.5), 2) / 2;
        Interval momenta = problem.Initial.Extent(Math.Min(Math.Pow(level, 1 - share), 0.5)).Momentum[0];
        double slowest = Math.Max(0, Math.Max(momenta.Min, -momenta.Max));
        return new Interval(
            Beyond(_points, tail) + Hamiltonian.Kinetic(slowest * slowest),
            Beyond(Enumerable.Reverse(_points), tail) + Hamiltonian.Kinetic(momenta.Magnitude * momenta.Magnitude));
    }).Aggregate((a, b) => a.Union(b));

    private static double Beyond(IEnumerable<(double Potential, double Probability)> sorted, double tail) =>
        sorted.FirstOrDefault(point => (tail -= point.Probability) < 0, sorted.Last()).Potential;
}
