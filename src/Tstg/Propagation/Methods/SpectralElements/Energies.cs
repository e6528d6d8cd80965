using Tstg.Elements;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>The energies that a run resolves, in time by its step and in space by its mesh.</summary>
/// <param name="Lowest">The lowest that matters.</param>
/// <param name="Body">Up to here waves are resolved to the tolerance.</param>
/// <param name="Highest">Up to here they keep their phase, which is enough for a faint tail.</param>
internal readonly record struct Energies(double Lowest, double Body, double Highest)
{
    // The share of its peak down to which a state counts as its body.
    private const double BodyLevel = 0.03;

    // The steps are centred this far up the range, so that they reach lower too as the range grows upwards.
    private const double CentreShare = 0.42;

    // The share of the tolerance for the steps' error within the range.
    private const double Share = 0.01;

    public double Centre => Lowest + (CentreShare * (Highest - Lowest));

    /// <summary>Far beyond the range a Padé step slows waves down. None moves faster than one of this energy.</summary>
    public double Fastest => Centre + (2 * (Highest - Centre));

    /// <summary>From the classical energies on ellipses of phase space around the initial state.</summary>
    public static Energies Of(RunContext run)
    {
        WaveFunction start = run.Problem.Initial;
        Interval domain = run.Hamiltonian.Domain[0];
        (double Potential, double Probability)[] points = [.. start.Patches(run.Goal / 10)
            .SelectMany(patch => run.Hamiltonian.Tabulate(patch.Axes).Select((v, i) =>
                (v, patch.Axes[0][i] > domain.Min && patch.Axes[0][i] < domain.Max ? patch.Probability(i) : 0)))
            .Where(point => double.IsFinite(point.v) && point.Item2 > 0).OrderBy(point => point.v)];
        Require.That(
            points.Length > 0,
            $"The initial state lies beyond the walls, or where the potential is not finite. Move it, or mend the potential.");
        Interval body = Within(BodyLevel), all = Within(Math.Min(run.Goal, BodyLevel)).Union(body);
        return new(all.Min, body.Max, all.Max);

        Interval Within(double level) => ((double[])[0, 0.25, 0.5, 0.75, 1]).Select(share =>
        {
            double tail = Math.Pow(Math.Min(Math.Pow(level, share), 0.5), 2) / 2;
            Interval momenta = start.Extent(Math.Min(Math.Pow(level, 1 - share), 0.5)).Momentum[0];
            double slowest = Math.Max(0, Math.Max(momenta.Min, -momenta.Max));
            return new Interval(
                Beyond(points, tail) + Hamiltonian.Kinetic(slowest * slowest),
                Beyond(Enumerable.Reverse(points), tail) + Hamiltonian.Kinetic(momenta.Magnitude * momenta.Magnitude));
        }).Aggregate((a, b) => a.Union(b));

        static double Beyond(IEnumerable<(double Potential, double Probability)> sorted, double tail) =>
            sorted.FirstOrDefault(point => (tail -= point.Probability) < 0, sorted.Last()).Potential;
    }

    public static Energies Read(Fields fields) => new(fields["energy.lowest"], fields["energy.body"], fields["energy.highest"]);

    public void Write(Fields fields) =>
        (fields["energy.lowest"], fields["energy.body"], fields["energy.highest"]) = (Lowest, Body, Highest);

    /// <summary>With the range longer by a factor.</summary>
    public Energies Raised(double factor) => this with { Highest = Lowest + (factor * (Highest - Lowest)) };

    /// <summary>The longest step that holds the range with this many poles.</summary>
    public double LongestStep(RunContext run, int poles = Pade.MostPoles)
    {
        double rate = Highest - Centre, steps = Math.Max(run.Times.Count, rate * run.Times.End / Pade.MostPoles);
        return Pade.Reach(poles, Share * run.Goal / steps) / rate;
    }

    /// <summary>The fewest poles with which a step holds the range.</summary>
    public int PolesFor(RunContext run, double step)
    {
        int poles = 2;
        while (poles < Pade.MostPoles && LongestStep(run, poles) < step)
        {
            poles++;
        }

        return poles;
    }
}
