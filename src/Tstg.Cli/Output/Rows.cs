using System.Numerics;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Units;
using Tstg.Propagation;

namespace Tstg.Cli.Output;

/// <summary>The numbers kept of each output time: the columns of observables.csv, then the parts of the error estimate.</summary>
internal static class Rows
{
    public const int Time = 0, Energy = 2, AutocorrelationRe = 3, AutocorrelationIm = 4, FirstMean = 5;

    public static string[] ErrorParts { get; } = ["initial", "thawed", "integrator", "reexpansion", "lost", "rounding"];

    public static string[] Observables(Job job) => Array.ConvertAll(Columns(job), column => column.Name);

    public static Column[] Columns(Job job) =>
    [
        new("t", job.Units.Shown(Kind.Time)), new("norm"), new("energy", job.Units.Shown(Kind.Energy)),
        new("autocorrelation_re"), new("autocorrelation_im"),
        .. job.Coordinates.SelectMany((name, j) => (Column[])
            [new($"mean_{name}", job.Units.Shown(Kind.Length, j)), new($"mean_p_{name}", job.Units.Shown(Kind.Momentum, j))]),
        .. job.Overlaps.SelectMany(name => (Column[])[new($"overlap_{name}_re"), new($"overlap_{name}_im")]),
        .. job.Regions.Select(name => new Column($"probability_{name}")),
        new("error_estimate"),
    ];

    public static double[] Parts(ErrorEstimate error) =>
        [error.Initial, error.Thawed, error.Integrator, error.Reexpansion, error.Lost, error.Rounding];

    public static double[] Of(Snapshot snapshot)
    {
        List<double> row =
            [snapshot.Time, snapshot.Norm, snapshot.Energy, snapshot.Autocorrelation.Real, snapshot.Autocorrelation.Imaginary];
        for (int j = 0; j < snapshot.MeanPosition.Count; j++)
        {
            row.Add(snapshot.MeanPosition[j]);
            row.Add(snapshot.MeanMomentum[j]);
        }

        foreach (Complex overlap in snapshot.Overlaps)
        {
            row.Add(overlap.Real);
            row.Add(overlap.Imaginary);
        }

        return [.. row, .. snapshot.Probabilities, snapshot.Error.Total, .. Parts(snapshot.Error)];
    }
}
