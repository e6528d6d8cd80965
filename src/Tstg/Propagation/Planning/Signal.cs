using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Propagation.Planning;

/// <summary>A part of the potential that depends on the time alone, as a formula of one coordinate.</summary>
internal sealed class Signal(Formula formula, double end)
{
    // The search for the size ends when its bounds are this close, or after this many halvings.
    private const double CloseEnough = 4;
    private const int MostHalvings = 2000;

    /// <summary>The largest absolute value in the run, or somewhat less.</summary>
    public double Size { get; } = SizeOf(formula, end);

    /// <summary>The first step, kink or pole from a time on.</summary>
    public double? NextBreak(double from) => from < end ? formula.FirstBreak(from, end) : null;

    /// <summary>What it holds beyond a frequency, over its size.</summary>
    public double DetailBeyond(Interval times, double frequency) =>
        formula.DetailBeyond([times], 0, frequency) is var detail && detail == 0 ? 0 : detail / Size;

    /// <summary>Whether it grows without end, or is not finite, on a side of a break that the run sees.</summary>
    public bool HasPoleAt(double time)
    {
        const double Farther = 1e4, Growth = 3;
        return ((double[])[-1, 1]).Select(side => side * Timeline.Grain(time, end))
            .Where(offset => time + offset > 0 && time + offset < end).Any(offset =>
                !(Math.Abs(formula.Value([time + offset])) <= Growth * Math.Abs(formula.Value([time + (Farther * offset)]))
                    || Math.Abs(formula.Value([time + offset])) < Size / Farther));
    }

    /// <summary>The range that may hold most is halved first, which finds a pulse however short it is.</summary>
    private static double SizeOf(Formula formula, double end)
    {
        PriorityQueue<Interval, double> open = new([(new(0, end), double.NegativeInfinity)]);
        double size = 0;
        for (int n = 0; n < MostHalvings && open.TryDequeue(out Interval range, out double key) && -key > CloseEnough * size; n++)
        {
            size = Math.Abs(formula.Value([range.Centre])) is var own && double.IsFinite(own) ? Math.Max(size, own) : size;
            foreach (Interval half in (Interval[])[range with { Max = range.Centre }, range with { Min = range.Centre }])
            {
                if (half.Length > Timeline.Grain(half.Max, end))
                {
                    open.Enqueue(half, -formula.RangeOn([half]).Magnitude);
                }
            }
        }

        return size;
    }
}
