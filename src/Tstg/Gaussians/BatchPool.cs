namespace Tstg.Gaussians;

/// <summary>One thread's batches, one for each order of the integrator, kept until the motion changes.</summary>
internal sealed class BatchPool(int count)
{
    private readonly ThawedBatch?[] _batches = new ThawedBatch[SplittingScheme.All.Count];

    public ThawedBatch For(ThawedMotion motion)
    {
        ref ThawedBatch? batch = ref _batches[(motion.Scheme.Order / 2) - 1];
        return ReferenceEquals(batch?.Motion, motion) ? batch : batch = new(motion, count);
    }
}
