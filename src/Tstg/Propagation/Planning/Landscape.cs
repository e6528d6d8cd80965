using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Planning;

/// <summary>
/// The static surfaces of one coordinate, and the energies with which the state moves on them. Static couplings keep the energy,
/// while a field lifts the state straight up, and uncoupled parts have each their own. So each surface is lowered by its lift.
/// </summary>
internal sealed class Landscape
{
    private readonly Hamiltonian _hamiltonian;
    private readonly EnergyRange _own;

    public Landscape(ScaledProblem problem)
    {
        (_hamiltonian, Lifts) = (problem.Hamiltonian, new double[problem.Hamiltonian.Surfaces]);
        if (Lifts.Length > 1 && (_hamiltonian.IsDriven || !_hamiltonian.IsCoupled))
        {
            double[] vertical =
                [.. Lifts.Select((_, a) => new EnergyRange(problem, x => [.. Enumerable.Repeat(At(x)[a], Lifts.Length)]))
                .Select(range => range.Exists ? range.Within(EnergyRange.Body).Max : double.NaN)];
            double main = vertical[problem.Initial.Parts.Index().MaxBy(part => part.Item?.Norm ?? 0).Index];
            Lifts = Array.ConvertAll(vertical, own => double.MaxNumber(own - main, _hamiltonian.IsCoupled ? 0 : double.MinValue))
                .Select(lift => lift > double.MinValue ? lift : 0).ToArray();
        }

        _own = new(problem, x => [.. At(x).Select(surface => surface.Zip(Reach(x), (v, reach) => v + reach).ToArray())]);
    }

    public double[] Lifts { get; }

    /// <inheritdoc cref="EnergyRange.Exists"/>
    public bool Exists => _own.Exists;

    /// <inheritdoc cref="EnergyRange.Within"/>
    public Interval Within(double level) => _own.Within(level);

    /// <summary>Each surface, less its lift.</summary>
    public double[][] At(double[] points) => [.. Lifts.Select((lift, a) =>
        _hamiltonian.Static.Surface(a).At(points) is var own && lift == 0 ? own : Array.ConvertAll(own, v => v - lift))];

    /// <summary>At each point, a value that no adiabatic surface lies below.</summary>
    public double[] Floor(double[] points) => Lifts.Length == 1 ? At(points)[0] : [.. At(points)
        .Aggregate((a, b) => [.. a.Zip(b, Math.Min)]).Zip(Reach(points), (v, reach) => v - reach)];

    /// <summary>How far the static couplings can move an energy.</summary>
    private double[] Reach(double[] points) => _hamiltonian.Couplings.Entries.Where(entry => !entry.Potential.IsDriven)
        .Select(entry => (entry.Row, entry.Column, Values: GridPotential.Tabulate(entry.Potential, points)))
        .SelectMany(entry => ((int[])[entry.Row, entry.Column]).Select(row => (Row: row, entry.Values)))
        .GroupBy(entry => entry.Row, (_, row) => row.Aggregate(new double[points.Length], (sum, entry) =>
            [.. sum.Zip(entry.Values, (a, b) => a + Math.Abs(b))]))
        .Aggregate(new double[points.Length], (most, row) => [.. most.Zip(row, double.MaxNumber)]);
}
