using Tstg.Propagation;

namespace Tstg.Cli.Output;

/// <summary>How a run ended.</summary>
/// <param name="Status">Unfinished if it was interrupted.</param>
/// <param name="Last">The last snapshot; null if the run stopped before its first.</param>
/// <param name="Plan">The settings at the end.</param>
/// <param name="Options">The resources that it had.</param>
/// <param name="ResumedFrom">The time of the checkpoint from which it went on.</param>
/// <param name="Warnings">All warnings, those from before that checkpoint included.</param>
internal sealed record Outcome(
    RunStatus Status, Snapshot? Last, Plan Plan, RunOptions Options, double? ResumedFrom, IReadOnlyList<string> Warnings);
