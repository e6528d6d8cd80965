using Tstg.Potentials.Expressions;

namespace Tstg.Potentials;

/// <summary>The field E(t) = amplitude · envelope(s) · cos(frequency · s + phase), where s = t − centre.</summary>
/// <param name="Shape">The envelope.</param>
/// <param name="Amplitude">The peak of the envelope.</param>
/// <param name="Duration">Its width, as <see cref="PulseShape"/> defines it.</param>
public sealed record Pulse(PulseShape Shape, double Amplitude, double Duration)
{
    /// <summary>The time of the envelope's peak.</summary>
    public double Centre { get; init; }

    /// <summary>The angular frequency of the carrier; zero for none.</summary>
    public double Frequency { get; init; }

    /// <summary>The phase of the carrier at the centre, in radians.</summary>
    public double Phase { get; init; }

    /// <summary>E(t).</summary>
    /// <exception cref="ArgumentException">A number is not finite, or the duration is not positive.</exception>
    public double Value(double time)
    {
        var graph = new Graph();
        return graph[Build(graph, graph.Constant(time))].Number;
    }

    /// <summary>Interval arithmetic finds the ends of the pulse from the steps, and its width from the square.</summary>
    internal int Build(Graph graph, int time)
    {
        double rate = 2 * Math.Log(2) / (Duration * Duration);
        if (!(Duration > 0 && double.IsNormal(rate) && double.IsFinite(Amplitude + Centre + Frequency + Phase)
            && Enum.IsDefined(Shape)))
        {
            throw new ArgumentException("A pulse needs a known shape, finite numbers and a duration from 1e-150 to 1e150.");
        }

        int s = graph.Subtract(time, graph.Constant(Centre)), half = graph.Constant(Duration / 2);
        int envelope = Shape == PulseShape.Gaussian
            ? graph.Apply(Operation.Exp, graph.Scale(-rate, graph.Raise(s, 2)))
            : graph.Multiply(
                graph.Raise(graph.Apply(Operation.Cos, graph.Scale(Math.PI / Duration, s)), 2),
                graph.Multiply(graph.Step(graph.Add(s, half)), graph.Step(graph.Subtract(half, s))));
        int carrier = graph.Apply(Operation.Cos, graph.Add(graph.Scale(Frequency, s), graph.Constant(Phase)));
        return graph.Scale(Amplitude, graph.Multiply(envelope, carrier));
    }
}
