using Tstg.Propagation.Checkpoints;

namespace Tstg.Propagation.Control;

/// <summary>The work of a run so far.</summary>
internal sealed class StepTally
{
    public long Steps { get; set; }

    /// <summary>The strides that were taken again.</summary>
    public long Retries { get; set; }

    /// <summary>The predicted seconds of all attempts since the run was started or resumed.</summary>
    public double Seconds { get; set; }

    /// <summary>The step as it was last taken, or as it will be at first.</summary>
    public double LastStep { get; set; }

    public void Save(Fields fields) => (fields["steps"], fields["retries"], fields["last_step"]) = (Steps, Retries, LastStep);

    public void Restore(Fields fields) =>
        (Steps, Retries, LastStep) = ((long)fields["steps"], (long)fields["retries"], fields["last_step"]);
}
