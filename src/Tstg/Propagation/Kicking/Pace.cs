using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Kicking;

/// <summary>How often kicks are expected to be needed, and what they cost.</summary>
internal static class Pace
{
    // A kick that is this many radians from the next errs by about one, and by the fourth power of that below.
    private const double RadiansForOne = 8;

    // The gap of a timeline is for the faintest detail, and the main frequency turns by about this much in it.
    private const double RadiansPerGap = 1.5;

    /// <summary>
    /// The frequency that kicks must follow: that of the fields, or the gaps and couplings under the initial state.
    /// </summary>
    public static double Of(RunContext run)
    {
        const double Core = 0.5;
        double frequency = RadiansPerGap / run.Timeline?.UsualGap ?? 0;
        if (run.Hamiltonian.IsCoupled)
        {
            double[][] corners =
                [.. run.Problem.Initial.Extent(Core).Position.Select(side => new Axis(side.Min, side.Max, 3).Nodes())];
            double[][] entries =
                [.. run.Hamiltonian.Matrix.Entries.Select(entry => GridPotential.Tabulate(entry.Potential, corners))];
            frequency = run.Hamiltonian.Couplings.Entries.SelectMany((entry, e) => entries[run.Hamiltonian.Surfaces + e]
                    .Select((coupling, i) =>
                    Felt(double.Hypot(entries[entry.Row][i] - entries[entry.Column][i], 2 * coupling), coupling)))
                .Where(double.IsFinite).Append(frequency).Max();
        }

        return frequency;

        // The error goes with the share of the state that the coupling moves.
        static double Felt(double splitting, double coupling) => splitting * Math.Pow(2 * Math.Abs(coupling) / splitting, 0.25);
    }

    /// <summary>The time between two kicks to start with.</summary>
    public static double Gap(RunContext run) => Math.Min(RadiansForOne * Math.Pow(run.Goal, 0.25), Math.PI) / Of(run);

    /// <summary>For one kick by these entries, beyond that by the surfaces alone.</summary>
    public static double SecondsPerPoint(PotentialMatrix kicked)
    {
        const double PerEntry = 6e-9;
        return PerEntry * kicked.All.Length;
    }
}
