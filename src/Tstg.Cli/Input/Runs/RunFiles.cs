namespace Tstg.Cli.Input.Runs;

/// <summary>The files of a result folder that a later run reads.</summary>
internal static class RunFiles
{
    public const string Problem = "problem.toml", Summary = "summary.json", Observables = "observables.csv", Psi = "psi.npy";
    public const string Checkpoint = "checkpoint", State = $"{Checkpoint}/state.bin", Unfinished = $"{Checkpoint}/unfinished";
}
