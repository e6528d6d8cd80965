using Tstg.Numerics;

namespace Tstg.Propagation;

/// <summary>The times 0, Every, 2·Every, … and always exactly End.</summary>
public sealed record OutputTimes
{
    /// <summary>Output at the multiples of <paramref name="every"/> and at <paramref name="end"/>.</summary>
    public OutputTimes(double end, double every)
    {
        if (!(end > 0 && every > 0 && double.IsFinite(end) && double.IsFinite(every) && end / every < int.MaxValue - 1))
        {
            throw new ArgumentException(
                $"The end ({end}) and the interval ({every}) must be positive, with fewer than 2e9 outputs.");
        }

        (End, Every) = (end, Math.Min(every, end));
        Count = 1 + (int)Steps.Count(End, Every);
    }

    /// <summary>The last time.</summary>
    public double End { get; }

    /// <summary>The interval between outputs; the last one may be shorter.</summary>
    public double Every { get; }

    /// <summary>The number of times, 0 and the end included.</summary>
    public int Count { get; }

    /// <summary>The time with this index.</summary>
    public double this[int index] => index == Count - 1 ? End : index * Every;

    /// <summary>The length of the interval that ends at this index. Whole intervals are equal to the last bit.</summary>
    internal double Before(int index) =>
        index < Count - 1 || Math.Abs(End - (index * Every)) <= 1e-15 * End ? Every : End - this[index - 1];
}
