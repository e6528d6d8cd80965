namespace Tstg.TensorTrains;

/// <summary>The accuracy asked for needs a train of larger rank than is allowed.</summary>
internal sealed class RankLimitException : Exception
{
    public static void ThrowIfAbove(long rank, long limit)
    {
        if (rank > limit)
        {
            throw new RankLimitException();
        }
    }
}
