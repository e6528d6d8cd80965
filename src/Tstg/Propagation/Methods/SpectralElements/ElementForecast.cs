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

    // A kick costs as much as this many factors.
    private const double FactorsPerKick = 12;

    // The three states at the last output, at both ends of a stride and in the basis of the mesh, and garbage.
    private const int StateBytes = 8 * 4 * 16 * Legendre.Size;

    public static double Bytes(RunContext run, double elements) =>
        run.Hamiltonian.Surfaces * elements * ((3 * Mesh.BytesPerElement) + (4 * PadeStep.BytesPerElement) + StateBytes);

    /// <summary>For a time on this many elements, with the step that kicks have led to if there is one.</summary>
    public static double Seconds(
        RunContext run, Energies energies, ElementKicks? kicks, double elements, double time, double? step = null)
    {
        double every = run.Times.Every;
        double steps = Math.Ceiling(every / (step ?? kicks?.FirstStep(energies) ?? energies.LongestStep(run)));
        double factors = (kicks?.Scheme.Drifts.Length * (kicks?.Poles(energies, every / steps) + FactorsPerKick))
            ?? energies.PolesFor(run, every / steps);
        double strides = Math.Ceiling(steps / ElementStepper.StepsPerStride);
        return run.Hamiltonian.Surfaces * elements * time / every
            * ((SecondsPerFactor * steps * factors) + (SecondsPerStride * strides));
    }

    /// <summary>For the rest of a run, from a range with some elements, if waves of the highest energy leave it.</summary>
    public static (double Seconds, double Elements) Rest(RunContext run, Energies energies, Interval range, double elements)
    {
        var (mesher, time) = (new Mesher(run, energies), run.Times.End - run.Time);
        double mean = Count(time / 2), last = Count(time);
        return (Seconds(run, energies, ElementKicks.Of(run), mean, time) + (SecondsToMake * (last - elements)), last);

        double Count(double after) => elements + mesher.CountFrom(range.Min, -1, after) + mesher.CountFrom(range.Max, 1, after);
    }

    /// <summary>For a whole run.</summary>
    public static (double Seconds, double Elements) Whole(RunContext run, Energies energies)
    {
        Interval body = run.Problem.Initial.Extent(0.1).Position[0].Intersect(run.Hamiltonian.Domain[0]);
        var mesher = new Mesher(run, energies);
        return Rest(run, energies, Interval.Around((run.Hamiltonian.Periods[0] ?? body).Centre, 0), body.Length / mesher.Scale);
    }
}
