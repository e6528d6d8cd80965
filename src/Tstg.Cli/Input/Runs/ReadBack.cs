using System.Text.Json.Nodes;
using Tstg.Grids;

namespace Tstg.Cli.Input.Runs;

/// <summary>How well the function that is read back from a psi.npy stands for the state of its run.</summary>
/// <param name="Error">About the L² distance between the two.</param>
/// <param name="Resolves">Whether the spacing resolves the state's momenta.</param>
/// <param name="Holds">Whether the box holds the state.</param>
/// <param name="Needed">A grid that would do both.</param>
internal sealed record ReadBack(double Error, bool Resolves, bool Holds, Axis[] Needed)
{
    // Beyond the greatest a file is wrong whatever its run was worth. The least is what the default grid reaches.
    private const double LeastNegligible = 1e-8, GreatestNegligible = 1e-2;

    /// <summary>The error that is no fault of the grid: a run's noise lies anywhere, and is as large as its error.</summary>
    public static double Negligible(double estimate) => Math.Clamp(2 * estimate, LeastNegligible, GreatestNegligible);

    /// <summary>From the summary's "psi"; null if it comes from a release that did not record this.</summary>
    public static ReadBack? Read(JsonNode psi) => psi["read_back_error"] is { } error
        ? new((double)error, (bool)psi["resolves_state"]!, (bool)psi["holds_state"]!, GridKeys.Read(psi["grid_needed"]!))
        : null;

    public void Write(JsonObject psi)
    {
        (psi["resolves_state"], psi["holds_state"]) = (Resolves, Holds);
        (psi["read_back_error"], psi["grid_needed"]) = (Error, GridKeys.Describe(Needed));
    }
}
