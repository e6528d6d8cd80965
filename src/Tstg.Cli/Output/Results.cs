using System.Numerics;
using Tstg.Cli.Input;
using Tstg.Propagation;

namespace Tstg.Cli.Output;

/// <summary>What a run recorded. Rows and frames stream from disk, and can be read any number of times.</summary>
internal sealed record Results(
    Job Job, Rows RowLayout, FrameLayout Layout, IEnumerable<double[]> Rows, IEnumerable<double[]> Frames)
{
    /// <summary>With fewer output intervals, a single line fills most of the band.</summary>
    private const int FewestIntervalsForSpectrum = 8;

    /// <summary>The spectrum from the equally spaced rows; null if they are too few.</summary>
    public EnergySpectrum? Spectrum()
    {
        List<Complex> autocorrelation = [];
        double? energy = null;
        foreach (double[] row in Rows.Where(row => Job.IndexOf(row[Output.Rows.Time]) is not null))
        {
            energy ??= row[Output.Rows.Energy];
            autocorrelation.Add(new(row[Output.Rows.AutocorrelationRe], row[Output.Rows.AutocorrelationIm]));
        }

        return autocorrelation.Count > FewestIntervalsForSpectrum
            ? new(autocorrelation, Job.Every, Job.Epsilon, energy!.Value)
            : null;
    }
}
