namespace Tstg.Propagation.Driver;

/// <summary>A way to carry the scaled wave function from one output time to the next.</summary>
internal interface IEngine
{
    /// <summary>The settings in use now, in the user's units.</summary>
    Plan Plan { get; }

    /// <summary>The error accumulated so far.</summary>
    ErrorEstimate Error { get; }

    /// <summary>
    /// Moves from the output time <paramref name="start"/> by <paramref name="span"/>. After it throws, the engine is not used
    /// again, except that <see cref="Save"/> must still describe the last output time.
    /// </summary>
    /// <exception cref="CannotContinueException">The run must end here.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    void Advance(double start, double span);

    /// <summary>The state now, which later steps must not change.</summary>
    Observation Observe();

    /// <summary>Adds everything on which the rest of the run depends. The arrays must not change afterwards.</summary>
    void Save(IDictionary<string, double[]> arrays);

    /// <summary>Takes up what <see cref="Save"/> wrote, on an engine that has not advanced.</summary>
    void Restore(IReadOnlyDictionary<string, double[]> arrays);
}
