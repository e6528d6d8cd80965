using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Exits;

/// <summary>The probability that a run has let go, booked wherever it would still count. It never changes.</summary>
/// <param name="Populations">For each surface.</param>
/// <param name="Adiabatic">For each adiabatic surface.</param>
/// <param name="Regions">For each surface and then each region.</param>
/// <param name="Waves">In one coordinate, the waves that have gone through each outlet.</param>
internal sealed record Departures(double[] Populations, double[] Adiabatic, double[] Regions, OutgoingWaves[] Waves)
{
    public bool Any => Array.Exists(Populations, probability => probability != 0);

    public static Departures None(ScaledProblem problem, OutgoingWaves[] waves)
    {
        int n = problem.Hamiltonian.Surfaces;
        return new(new double[n], new double[n], new double[n * problem.Regions.Count], waves);
    }

    /// <summary>With more on a surface, in these regions.</summary>
    public Departures Plus(double probability, int surface, int adiabatic, bool[] regions) => this with
    {
        Populations = [.. Populations.Select((own, a) => own + (a == surface ? probability : 0))],
        Adiabatic = [.. Adiabatic.Select((own, a) => own + (a == adiabatic ? probability : 0))],
        Regions = [.. Regions.Select((own, i) =>
            own + (i / regions.Length == surface && regions[i % regions.Length] ? probability : 0))],
    };

    public void Write(Fields fields)
    {
        fields.Put("left.populations", Populations);
        fields.Put("left.adiabatic", Adiabatic);
        fields.Put("left.regions", Regions);
        foreach (var (n, waves) in Waves.Index())
        {
            waves.Write(fields, $"left.waves{n}");
        }
    }

    public Departures Read(Fields fields) => new(
        fields.Numbers("left.populations"), fields.Numbers("left.adiabatic"), fields.Numbers("left.regions"),
        [.. Waves.Select((waves, n) => waves.Read(fields, $"left.waves{n}"))]);
}
