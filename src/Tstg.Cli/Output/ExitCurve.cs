using System.Globalization;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Units;
using Tstg.Propagation;

namespace Tstg.Cli.Output;

/// <summary>The part of exit-spectra.csv that belongs to one exit and one electronic state.</summary>
/// <param name="Labels">The exit's name and, with [states], the state's.</param>
/// <param name="Rows">The energy, the density and the transmission, which is NaN where there is none.</param>
internal sealed record ExitCurve(string[] Labels, double[][] Rows)
{
    public const int Energy = 0, Density = 1, Transmission = 2;

    /// <summary>The probability that it holds, by the trapezoidal rule.</summary>
    public double Area => Rows.Zip(Rows.Skip(1), (a, b) => (b[Energy] - a[Energy]) * (a[Density] + b[Density]) / 2).Sum();

    public bool HasTransmission => Rows.Any(row => !double.IsNaN(row[Transmission]));

    public static string[] LabelNames(Job job) => job.States.Length > 0 ? ["exit", "state"] : ["exit"];

    public static Column[] Columns(Unit energy) => [new("energy", energy), new("density", energy.Inverse), new("transmission")];

    public static ExitCurve[] Of(Job job, Snapshot? last) => job.Exits.Length == 0 || last is null ? [] :
    [
        .. last.ExitSpectra().Where(spectrum => spectrum.Energies.Count > 0).Select(spectrum => new ExitCurve(
            [job.Exits[spectrum.Exit].Name, .. job.States.Skip(spectrum.State).Take(1)],
            [.. spectrum.Energies.Select((energy, k) =>
                (double[])[energy, spectrum.Densities[k], spectrum.Transmissions?[k] ?? double.NaN])])),
    ];

    /// <summary>None if there is no such file.</summary>
    public static ExitCurve[] Read(Job job, string path)
    {
        int labels = LabelNames(job).Length;
        return !File.Exists(path) ? [] : [.. File.ReadLines(path).Skip(1).Select(line => line.Split(','))
            .GroupBy(cells => string.Join(',', cells[..labels]), cells => cells[labels..])
            .Select(lines => new ExitCurve(lines.Key.Split(','), [.. lines.Select(cells =>
                Array.ConvertAll(cells, cell => double.Parse(cell, CultureInfo.InvariantCulture)))]))];
    }
}
