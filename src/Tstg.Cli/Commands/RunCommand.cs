using System.CommandLine;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;
using Tstg.Cli.Output;
using Tstg.Cli.Output.Checkpoints;
using Tstg.Propagation;

namespace Tstg.Cli.Commands;

/// <summary>tstg run.</summary>
internal static class RunCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        Command command = new("run", "Propagate a problem and write the results to a folder.");
        JobOptions shared = new(command);
        Option<string> output = new("--out") { HelpName = "DIR", Description = "The folder for the results. Default: NAME.out." };
        Option<bool> resume = new("--resume") { Description = "Go on from the folder's checkpoint, also to a later end." };
        Option<bool> overwrite = new("--overwrite") { Description = "Replace other results in the folder." };
        Option<bool> noReport = new("--no-report") { Description = "Do not draw report.html." };
        Array.ForEach<Option>([output, resume, overwrite, noReport], command.Add);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(resume) && parsed.GetValue(overwrite))
            {
                throw new InputException("--resume goes on and --overwrite starts afresh. Give one of the two.");
            }

            string path = parsed.GetValue(output) ?? Path.GetFileNameWithoutExtension(shared.File(parsed)) + ".out";
            if (path.Length == 0 || File.Exists(path))
            {
                throw new InputException($"'{path}' is not a folder. Name one with --out.");
            }

            using Interruption interruption = new(cancellation);
            try
            {
                Request request = new(path, parsed.GetValue(resume), parsed.GetValue(overwrite), !parsed.GetValue(noReport));
                return Run(request, changes => shared.Job(parsed, changes), shared.Resources(parsed), terminal, interruption);
            }
            catch (OperationCanceledException)
            {
                return Ending.BeforeTheStart.Tell(terminal);
            }
        });
        return command;
    }

    private static int Run(
        Request request, Func<string[], Job> read, RunOptions options, Terminal terminal, Interruption interruption)
    {
        Timings timings = new();
        Job job = interruption.Await(() => read([]));
        foreach (EarlierRun source in job.EarlierRuns)
        {
            source.RefuseAsOutput(request.Folder);
        }

        // A folder that is not there yet is made only once the run has been accepted.
        using ResultFolder? existing = Directory.Exists(request.Folder) ? new(request.Folder) : null;
        SavedRun? earlier = request.Resume && existing is not null ? Journal.Load(existing, job) : null;
        if (earlier?.Identity[SavedRun.Interval] is { } every && every != job.Identity[SavedRun.Interval])
        {
            job = interruption.Await(() => read([$"{SavedRun.Interval}={every}"]));
        }

        timings.InputRead();
        Runner runner = interruption.Await(() => new Runner(job, options, terminal, timings));
        if (earlier is null && existing is not null && !request.Overwrite)
        {
            Protect(existing, job, request.Resume);
        }

        if (earlier is not null)
        {
            interruption.Await(() => runner.Resuming(earlier));
        }
        else if (request.Resume)
        {
            terminal.Say($"There is no checkpoint in '{request.Folder}' yet, so the run starts from the beginning.");
        }

        using ResultFolder? made = existing is null ? new(request.Folder) : null;
        return runner.Run(existing ?? made!, request.Overwrite, request.Report, interruption);
    }

    private static void Protect(ResultFolder folder, Job job, bool resume)
    {
        if (!resume && Journal.IsUnfinished(folder))
        {
            throw new InputException(
                $"'{folder.Root}' holds an unfinished run. Go on with --resume, or discard it with --overwrite.");
        }

        if (new InputCopies(folder, job).Conflict)
        {
            string remedy = resume
                ? "or use --overwrite: there is no checkpoint to resume"
                : "replace them with --overwrite, or go on to a later end with --resume";
            throw new InputException($"'{folder.Root}' holds another problem. Choose another folder with --out, {remedy}.");
        }
    }

    private sealed record Request(string Folder, bool Resume, bool Overwrite, bool Report);
}
