using System.Numerics;
using System.Text.Json.Nodes;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;
using Tstg.Grids;
using Tstg.Propagation;

namespace Tstg.Cli.Output;

/// <summary>Stages the data files of a run.</summary>
internal static class ResultWriter
{
    /// <summary>Returns the summary, which the caller completes and stages last.</summary>
    public static JsonObject Stage(ResultFolder folder, Results results, Outcome outcome, Spectrum? spectrum)
    {
        Job job = results.Job;
        string[] observables = Rows.Observables(job);
        folder.StageInputs(job);
        folder.Stage(ResultFolder.Observables, stream => Csv.Write(stream, observables, results.Rows));
        var errors = results.Rows.Select(row => (double[])[row[Rows.Time], .. row.AsSpan(observables.Length)]);
        folder.Stage(ResultFolder.Errors, stream => Csv.Write(stream, ["t", .. Rows.ErrorParts], errors));
        if (spectrum is not null)
        {
            var lines = spectrum.Intensity.Select((intensity, k) => (double[])[spectrum.Energy(k), intensity]);
            folder.Stage(ResultFolder.Spectrum, stream => Csv.Write(stream, ["energy", "intensity"], lines));
        }

        JsonObject? psi =
            outcome.Last is { } last && job.Dimension <= Limits.GridCoordinates ? StagePsi(folder, job, last) : null;
        return Summary.Of(job, outcome, psi, spectrum);
    }

    public static void StageFrames(ResultFolder folder, Results results)
    {
        if (results.Frames.Count() is > 0 and int count)
        {
            folder.Stage(ResultFolder.Frames,
                stream => FramesFile.Write(stream, results.Job, results.Layout.Fields, results.Frames, count));
        }
    }

    /// <summary>Returns what the summary says about the file.</summary>
    private static JsonObject StagePsi(ResultFolder folder, Job job, Snapshot last)
    {
        Axis[] grid = job.Output.Grid ?? Views.Capped(Views.Resolving(last, job.Epsilon));
        Complex[] values = last.Sample(grid);
        ReadBack back = StateComparison.Measure(last, job.Epsilon, grid, values);
        if (job.Output.Grid is null && !(back.Holds && back.Resolves) && !Views.IsCapped(grid))
        {
            values = last.Sample(grid = Views.Capped(back.Needed));
            back = StateComparison.Measure(last, job.Epsilon, grid, values);
        }

        folder.Stage(ResultFolder.Psi, stream => NpyWriter.Write(stream, Array.ConvertAll(grid, axis => axis.Points), values));
        JsonObject psi = GridKeys.Describe(grid);
        psi.Insert(0, "time", last.Time);
        back.Write(psi);
        return psi;
    }
}
