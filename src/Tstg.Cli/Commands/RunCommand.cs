using System.CommandLine;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Runs;
using Tstg.Cli.Output;
using Tstg.Cli.Output.Checkpoints;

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

            Timings timings = new();
            Job job = shared.Job(parsed);
            foreach (EarlierRun source in job.EarlierRuns)
            {
                source.RefuseAsOutput(path);
            }

            timings.InputRead();
            Runner runner = new(job, shared.Resources(parsed), terminal, timings);
            using ResultFolder folder = new(path);
            SavedRun? earlier = parsed.GetValue(resume) ? Journal.Load(folder, job) : null;
            if (earlier is null && !parsed.GetValue(overwrite))
            {
                Protect(folder, job, parsed.GetValue(resume));
            }

            if (earlier is null && parsed.GetValue(resume))
            {
                terminal.Say($"There is no checkpoint in '{path}' yet, so the run starts from the beginning.");
            }

            return runner.Run(folder, earlier, report: !parsed.GetValue(noReport), cancellation);
        });
        return command;
    }

    private static void Protect(ResultFolder folder, Job job, bool resume)
    {
        if (!resume && Journal.IsUnfinished(folder))
        {
            throw new InputException(
                $"'{folder.Root}' holds an unfinished run. Go on with --resume, or discard it with --overwrite.");
        }

        if (folder.HoldsOtherThan(job))
        {
            string remedy = resume
                ? "or use --overwrite: there is no checkpoint to resume"
                : "replace them with --overwrite, or go on to a later end with --resume";
            throw new InputException($"'{folder.Root}' holds another problem. Choose another folder with --out, {remedy}.");
        }
    }
}
