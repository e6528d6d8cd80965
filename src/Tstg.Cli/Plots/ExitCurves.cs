using System.Text.Json.Nodes;
using Tstg.Cli.Input;
using Tstg.Cli.Output;

namespace Tstg.Cli.Plots;

/// <summary>What the report shows of the exits: their boxes, their flux and the energies of what has gone out.</summary>
internal static class ExitCurves
{
    private const int MostRows = 4096, MostCurves = 32;

    /// <summary>An open side is null, since JSON has no infinity.</summary>
    public static JsonObject Of(Results results, ExitCurve[] curves)
    {
        NamedExit[] exits = results.Job.Exits;
        double[][] flux = exits.Length == 0 ? [] : [.. ExitFlux.Between(Packing.Thinned(results.Rows, MostRows), results)];
        return new()
        {
            ["times"] = Column(flux, 0),
            ["regions"] = Json.List(exits.Index(), exit => new JsonObject
            {
                ["name"] = exit.Item.Name,
                ["state"] = exit.Item.State,
                ["min"] = Json.List(exit.Item.Box, side => double.IsFinite(side.Min) ? side.Min : null),
                ["max"] = Json.List(exit.Item.Box, side => double.IsFinite(side.Max) ? side.Max : null),
                ["flux"] = Column(flux, 1 + exit.Index),
            }),
            ["spectra"] = Json.List(curves.Take(MostCurves), Spectrum),
        };
    }

    private static JsonObject Spectrum(ExitCurve curve)
    {
        double[][] rows = [.. Packing.Thinned(curve.Rows, MostRows)];
        return new()
        {
            ["name"] = string.Join(" on ", curve.Labels),
            ["energies"] = Column(rows, ExitCurve.Energy),
            ["densities"] = Column(rows, ExitCurve.Density),
            ["transmissions"] = Column(rows, ExitCurve.Transmission),
        };
    }

    private static string Column(double[][] rows, int column) => Packing.Doubles(Array.ConvertAll(rows, row => row[column]));
}
