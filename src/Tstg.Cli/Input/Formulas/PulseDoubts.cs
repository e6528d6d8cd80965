using Tstg.Cli.Input.Units;
using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Cli.Input.Formulas;

/// <summary>Finds pulses that are not called with the time, or that the run does not meet.</summary>
internal static class PulseDoubts
{
    // In durations from the centre. The Gaussian has then fallen below 2e-4.
    private const double GaussianReach = 2.5;

    private const int Samples = 65;
    private const string Missed = "lies outside the run";

    /// <summary>The times at which a pulse is on.</summary>
    public static Interval Span(Pulse pulse)
    {
        double reach = pulse.Duration * (pulse.Shape == PulseShape.Gaussian ? GaussianReach : 0.5);
        return new(pulse.Centre - reach, pulse.Centre + reach);
    }

    /// <summary>Whether a warning need not hold for a later end.</summary>
    public static bool DependsOnTheEnd(string warning) => warning.Contains($"' {Missed}");

    public static IEnumerable<string> Of(Job job, ILookup<string, Formula> arguments)
    {
        double[] origin = new double[job.Dimension];
        Axis times = new(0, job.Times.End, Samples);
        foreach (IGrouping<string, Formula> calls in arguments)
        {
            Interval span = Span(job.Pulses[calls.Key]);
            if (calls.Any(argument => !argument.DependsOnTime && argument.Constant is null))
            {
                yield return $"'pulses.{calls.Key}' is called with a position in place of the time, so it is a static shape "
                    + $"there. For a pulse in time, write {calls.Key}(t).";
            }
            else if (calls.Where(argument => argument.DependsOnTime).ToArray() is [_, ..] timed && timed.All(Misses))
            {
                yield return $"'pulses.{calls.Key}' {Missed}: it is on from {job.Show(span, Kind.Time)}, and the run ends at "
                    + $"{job.Show(times.Max, Kind.Time)}. Check its centre and the unit of that, or set a later end.";
            }

            // A travelling pulse, whose argument holds a position too, may meet the state at any time.
            bool Misses(Formula argument) => argument.At(times[1]).Constant is not null
                && Enumerable.Range(0, Samples).Select(n => argument.At(times[n]).Value(origin)).ToArray() is var values
                && (values.Max() <= span.Min || values.Min() >= span.Max);
        }
    }
}
