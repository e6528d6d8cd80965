using System.Diagnostics;
using System.Text.Json.Nodes;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;
using Tstg.Cli.Input.Units;
using Tstg.Cli.Output;
using Tstg.Cli.Output.Checkpoints;
using Tstg.Cli.Plots;
using Tstg.Propagation;

namespace Tstg.Cli.Commands;

/// <summary>One run from its job to its folder: propagate, record, save checkpoints, publish.</summary>
internal sealed class Runner : IProgress<double>
{
    private const double CheckpointSeconds = 2;

    /// <summary>Checkpoints are spaced so that writing them takes at most this share of the time.</summary>
    private const double CheckpointShare = 0.01;

    /// <summary>A frame that waits to be drawn holds on to its snapshot.</summary>
    private const long WaitingBytes = 256 << 20, MostFramesWaiting = 32;

    private const long ProgressMilliseconds = 50;
    private readonly Job _job;
    private readonly RunOptions _options;
    private readonly Terminal _terminal;
    private readonly Timings _timings;
    private readonly Simulation _simulation;
    private readonly Warnings _warnings;
    private readonly Commentary _commentary;
    private Action<double, string>? _showProgress;
    private long _progressShown;
    private Snapshot? _last;

    /// <summary>Chooses the settings, so that a refusal comes before anything is written.</summary>
    public Runner(Job job, RunOptions options, Terminal terminal, Timings timings)
    {
        (_job, _options, _terminal, _timings, _warnings) = (job, options, terminal, timings, new(job, terminal));
        _commentary = new(job, terminal);
        if (options.Threads > 1 && job.Output.Frames > 0)
        {
            Task.Run(() => FramesFile.WarmUp(job));
        }

        timings.Setup.Start();
        _simulation = new(job.Problem, job.Times, job.Method, options with { Progress = this });
        timings.Setup.Stop();
    }

    public int Run(ResultFolder folder, SavedRun? earlier, bool report, CancellationToken cancellation)
    {
        long framesWaiting = Math.Clamp(WaitingBytes / (1 + _simulation.Plan.ExpectedBytes), 1, MostFramesWaiting);
        using Journal journal = new(folder, _job, earlier, _options.Threads > 1 ? (int)framesWaiting : 0);
        if (earlier is not null)
        {
            _simulation.Restore(earlier.State);
            _warnings.Inherit(earlier.Warnings);
            _terminal.Say($"Resuming from t = {_job.Show(earlier.State.Time, Kind.Time)}.");
        }

        using Interruption interruption = new(cancellation);
        _commentary.Announce(_simulation.Plan);
        _warnings.Follow(_simulation);
        _terminal.WithProgress(show =>
        {
            _showProgress = show;
            Propagate(journal, interruption.Token);
        });

        // The reason for a stop does not hold for a run that is resumed with more memory.
        Save(journal);
        _warnings.Follow(_simulation);
        bool finished = _simulation.Status != RunStatus.Unfinished;
        if (finished || (_last is not null && (earlier is not null || !folder.HasResults)))
        {
            Publish(folder, journal.Close(_last), earlier?.State.Time, report);
        }

        if (finished)
        {
            journal.Finish();
        }

        return Conclude(folder);
    }

    public void Report(double value)
    {
        _commentary.Reached(value, _simulation, inLines: _showProgress is null);
        _warnings.Follow(_simulation);
        if (_showProgress is { } show && Environment.TickCount64 - _progressShown >= ProgressMilliseconds)
        {
            _progressShown = Environment.TickCount64;
            show(value / _job.Times.End, $"t = {_job.Show(value, Kind.Time)}");
        }
    }

    private void Propagate(Journal journal, CancellationToken cancellation)
    {
        double nextCheckpoint = _timings.Total + CheckpointSeconds;
        _timings.Propagation.Start();
        try
        {
            foreach (Snapshot snapshot in _simulation.Run(cancellation))
            {
                _timings.Propagation.Stop();
                journal.Record(_last = snapshot);
                _warnings.Follow(_simulation);
                _warnings.WatchTables(snapshot);
                if (_timings.Total >= nextCheckpoint && _simulation.Status == RunStatus.Unfinished)
                {
                    var saving = Stopwatch.StartNew();
                    Save(journal);
                    nextCheckpoint = _timings.Total + Math.Max(CheckpointSeconds, saving.Elapsed.TotalSeconds / CheckpointShare);
                }

                _timings.Propagation.Start();
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The status stays unfinished, and the simulation can still be saved.
        }

        _timings.Propagation.Stop();
    }

    private void Save(Journal journal)
    {
        // A state that is no longer finite lies beyond the last snapshot.
        if (_last is not null && _simulation.Save() is var state && state.Time == _last.Time)
        {
            journal.Save(state, _warnings.All);
        }
    }

    private void Publish(ResultFolder folder, Results results, double? resumedFrom, bool report)
    {
        using Backstage backstage = new(_options.Threads - 1);
        backstage.Do(() => ResultWriter.StageFrames(folder, results));
        Spectrum? spectrum = results.Spectrum();
        _warnings.Judge(spectrum);
        Outcome outcome = new(_simulation.Status, _last, _simulation.Plan, _options, resumedFrom, _warnings.All);
        JsonObject summary = ResultWriter.Stage(folder, results, outcome, spectrum);
        if (report)
        {
            folder.Stage(ResultFolder.Report, stream => ReportPage.Write(stream, folder.Root, results, spectrum, summary));
        }

        backstage.Finish();
        summary["timings"] = _timings.Seconds();
        folder.Stage(ResultFolder.Summary, stream => Summary.Write(stream, summary));
        folder.Publish();
    }

    private int Conclude(ResultFolder folder)
    {
        string time = _job.Show(_last?.Time ?? 0, Kind.Time);
        string results = $"t = {time}, error estimate {_last?.Error.Total:0.0e+0}. Results are in '{folder.Root}'";
        var (code, message) = _simulation.Status switch
        {
            RunStatus.Done => (ExitCode.Done, $"Done in {_timings.Total:0.00} s: {results}."),
            RunStatus.ToleranceNotMet => (ExitCode.ToleranceNotMet, $"Tolerance not met: {results}, marked as such."),
            RunStatus.Stopped when _last is null => (ExitCode.ToleranceNotMet, "Stopped before the first output time."),
            RunStatus.Stopped => (ExitCode.ToleranceNotMet, $"Stopped at {results}, marked as incomplete."),
            _ => (ExitCode.Interrupted, $"Interrupted at t = {time}. To go on, repeat the command with --resume."),
        };
        _terminal.Say(message);
        return code;
    }
}
