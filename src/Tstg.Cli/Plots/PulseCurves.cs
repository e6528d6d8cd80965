using System.Text.Json.Nodes;
using Tstg.Cli.Input;
using Tstg.Cli.Input.Formulas;
using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Cli.Plots;

/// <summary>The field of each pulse on a grid of its own, since the output times need not resolve it.</summary>
internal static class PulseCurves
{
    private const int FewestPoints = 256, MostPoints = 8192, PointsPerCycle = 16, MostPulses = 32;

    public static JsonArray Of(Job job) =>
        Json.List(job.Pulses.Take(MostPulses), each => Curve(each.Key, each.Value, job.Times.End));

    /// <summary>A pulse with more cycles than a chart can show is given by its envelope.</summary>
    private static JsonObject Curve(string name, Pulse pulse, double end)
    {
        Interval span = PulseDoubts.Span(pulse);
        double from = Math.Clamp(span.Min, 0, end), to = Math.Clamp(span.Max, 0, end);
        double needed = PointsPerCycle * Math.Abs(pulse.Frequency) * (to - from) / Math.Tau;
        bool isEnvelope = needed > MostPoints;
        Pulse shown = isEnvelope ? pulse with { Frequency = 0, Phase = 0 } : pulse;
        Axis axis = new(from, to, isEnvelope ? FewestPoints : Math.Max(FewestPoints, (int)needed));
        return new()
        {
            ["name"] = isEnvelope ? $"envelope of {name}" : name,
            ["grid"] = GridKeys.Describe([axis]),
            ["values"] = Packing.Doubles([.. Enumerable.Range(0, axis.Points).Select(i => shown.Value(axis[i]))]),
        };
    }
}
