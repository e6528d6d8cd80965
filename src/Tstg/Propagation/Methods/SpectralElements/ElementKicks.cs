using Tstg.Elements;
using Tstg.Gaussians;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>How couplings and fields are split from the static surfaces, and the steps that this allows.</summary>
internal sealed class ElementKicks
{
    // What a coupling puts on another surface is off its energies by up to about these radians in a drift.
    private const double Detuning = 2.5;

    // The share of the tolerance for the drifts' error.
    private const double Share = 0.01;

    // The higher orders allow this many times the usual time between kicks.
    private const double Longer = 1.5;

    private readonly RunContext _run;
    private readonly double _gap;

    private ElementKicks(RunContext run)
    {
        bool commutes = run.Hamiltonian.Rest.Commutes();
        (_run, _gap, Scheme) = (run, Longer * Pace.Gap(run), commutes ? SplittingScheme.Lobatto : SplittingScheme.GeneralSixth);
        Kicker = new(run.Hamiltonian.Rest, run.Hamiltonian.Static, commutes);
    }

    public SplittingScheme Scheme { get; }

    public Kicker Kicker { get; }

    /// <summary>As if they were evenly spaced.</summary>
    public double LooksPerStep => 1 / Scheme.Drifts.Max();

    public static ElementKicks? Of(RunContext run) => !run.Hamiltonian.Rest.IsEmpty ? new(run) : null;

    /// <summary>Kicks that are a whole turn of two of the state's energies apart would drive it from one to the other.</summary>
    public double LongestStep(Energies energies) =>
        Math.Min(LooksPerStep * Math.Tau / (energies.Highest - energies.Lowest), _run.Times.Every);

    public double FirstStep(Energies energies) => Math.Min(LongestStep(energies), LooksPerStep * _gap);

    /// <summary>The fewest with which every drift of a step holds the energies.</summary>
    public int Poles(Energies energies, double step)
    {
        double radians = Detuning + (step * Scheme.Drifts.Max() * (energies.Highest - energies.Centre));
        double error = Share * _run.Goal * step / (_run.Times.End * Scheme.Drifts.Length);
        return Enumerable.Range(2, Pade.MostPoles - 1).FirstOrDefault(poles =>
            Pade.Reach(poles, error) >= radians, Pade.MostPoles);
    }
}
