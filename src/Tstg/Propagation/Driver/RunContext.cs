using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.Propagation.Driver;

/// <summary>What the driver and an engine share during one run.</summary>
internal sealed class RunContext(ScaledProblem problem, OutputTimes times, double? tolerance, RunOptions options)
{
    /// <summary>In a run that is done as told, an error of this size is worth a warning.</summary>
    public const double Notable = 1e-3;

    private readonly List<string> _topics = [];
    private readonly List<string> _warnings = [];

    public ScaledProblem Problem => problem;

    public OutputTimes Times => times;

    /// <summary>Null if the run is done as told.</summary>
    public double? Tolerance => tolerance;

    public long MemoryLimit => options.MemoryLimit;

    public Workers Workers { get; } = new(options.Threads);

    public CancellationToken Cancellation { get; set; }

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Engines call this often, with the time reached: it reports progress and throws if the run is cancelled.</summary>
    public void Reached(double time)
    {
        Cancellation.ThrowIfCancellationRequested();
        options.Progress?.Report(time);
    }

    /// <summary>How far the initial state may be from what its samples stand for, with a warning if that matters.</summary>
    public double SamplingError()
    {
        double error = problem.Initial is SampledWaveFunction samples ? samples.EdgeError + samples.ResolutionError : 0;
        if (error > (tolerance ?? Notable))
        {
            Warn("samples", $"The initial samples are cut off or too coarse, by {error:G2}. Sample wider or finer.");
        }

        return error;
    }

    /// <summary>Records a warning that names the cause and a remedy, unless one on this topic stands already.</summary>
    public void Warn(string topic, Message message)
    {
        if (!_topics.Contains(topic))
        {
            _topics.Add(topic);
            _warnings.Add(message.ToString());
        }
    }
}
