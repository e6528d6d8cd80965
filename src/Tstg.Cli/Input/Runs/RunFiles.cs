namespace Tstg.Cli.Input.Runs;

/// <summary>The files of a result folder that a later run reads.</summary>
internal static class RunFiles
{
    public const string Problem = "problem.toml", Summary = "summary.json", Observables = "observables.csv", Psi = "psi.npy";
    public const string Checkpoint = "checkpoint", State = $"{Checkpoint}/state.bin", Unfinished = $"{Checkpoint}/unfinished";

    /// <summary>Takes the place of <see cref="Problem"/> where that is the user's own file.</summary>
    public const string ProblemAsRun = "problem-as-run.toml";

    /// <summary>The name of the input from which a folder's results come.</summary>
    public static string ProblemIn(string folder) => File.Exists(Path.Combine(folder, ProblemAsRun)) ? ProblemAsRun : Problem;
}
