using Tstg.Grids;

namespace Tstg.Potentials;

/// <summary>A time, and the range that it is held to, so that rounding never takes it across a break of the potential.</summary>
internal readonly record struct Clock(double Time, Interval Smooth)
{
    /// <summary>The time at which to take the potential.</summary>
    public double Reading => Math.Max(Smooth.Min, Math.Min(Time, Smooth.Max));

    public Clock After(double time) => this with { Time = Time + time };
}
