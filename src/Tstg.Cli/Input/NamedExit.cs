using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Cli.Input;

/// <summary>A region that is an exit.</summary>
/// <param name="Name">The region's name.</param>
/// <param name="Region">Its index among the regions.</param>
/// <param name="Box">Its range in each coordinate.</param>
/// <param name="State">The index of its only state, if it has one.</param>
internal sealed record NamedExit(string Name, int Region, Interval[] Box, int? State)
{
    /// <summary>The states on which it is an exit.</summary>
    public IEnumerable<Snapshot> PartsOf(Snapshot psi) => State is { } a ? [psi.States[a]] : psi.States;

    public double Probability(Snapshot psi) => PartsOf(psi).Sum(part => part.Probabilities[Region]);

    public double Departed(Snapshot psi) => PartsOf(psi).Sum(part => part.Departed[Region]);
}
