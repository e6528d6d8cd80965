namespace Tstg.Propagation;

/// <summary>How far a run has come.</summary>
public enum RunStatus
{
    /// <summary>The end time is still ahead.</summary>
    Unfinished,

    /// <summary>The end time was reached, within the tolerance if there is one.</summary>
    Done,

    /// <summary>The end time was reached, but the error estimate exceeds the tolerance.</summary>
    ToleranceNotMet,

    /// <summary>The run could not go on; the warnings say why. The snapshots so far stand.</summary>
    Stopped,
}
