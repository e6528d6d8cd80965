using Tstg.Elements;
using Tstg.Grids;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>The time and the memory that elements take.</summary>
internal static class ElementForecast
{
    // For each element of the result, with its companions: making it, one factor of a step, and the rest of a stride.
    private const double SecondsToMake = 3e-4;
    private const double SecondsPerFactor = 8e-8;
    private const double SecondsPerStride = 1.2e-6;

    // The three states at the last output, at both ends of a stride and in the basis of the mesh, and garbage.
    private const int StateBytes = 8 * 4 * 16 * Legendre.Size;

    public static double Bytes(double elements) =>
        elements * ((3 * Mesh.BytesPerElement) + (4 * PadeStep.BytesPerElement) + StateBytes);

    /// <summary>For a time on this many elements.</summary>
    public static double Seconds(RunContext run, Energies energies, double elements, double time)
    {
        double every = run.Times.Every, steps = Math.Ceiling(every / energies.LongestStep(run));
        double strides = Math.Ceiling(steps / ElementStepper.StepsPerStride);
        return elements * time / every
            * ((SecondsPerFactor * steps * energies.PolesFor(run, every / steps)) + (SecondsPerStride * strides));
    }

    /// <summary>For the rest of a run, from a range with some elements, if waves of the highest energy leave it.</summary>
    public static (double Seconds, double Elements) Rest(RunContext run, Energies energies, Interval range, double elements)
    {
        var (mesher, time) = (new Mesher(run, energies), run.Times.End - run.Time);
        double mean = Count(time / 2), last = Count(time);
        return (Seconds(run, energies, mean, time) + (SecondsToMake * (last - elements)), last);

        double Count(double after) => elements + mesher.CountFrom(range.Min, -1, after) + mesher.CountFrom(range.Max, 1, after);
    }

    /// <summary>For a whole run.</summary>
    public static (double Seconds, double Elements) Whole(RunContext run, Energies energies)
    {
        Interval body = run.Problem.Initial.Extent(0.1).Position[0].Intersect(run.Hamiltonian.Domain[0]);
        var mesher = new Mesher(run, energies);
        return Rest(run, energies, Interval.Around(body.Centre, 0), body.Length / mesher.Scale);
    }
}
