using System.Numerics;
using System.Runtime.InteropServices;
using Tstg.Grids;

namespace Tstg.Propagation.Fourier;

/// <summary>Everything on which the rest of a split-step run depends.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Values">The envelope on it, which never changes.</param>
/// <param name="Order">The order of the next leg.</param>
/// <param name="Step">The longest whole step of the next leg.</param>
/// <param name="Settled">The error so far, except what the present grid's rim has shown.</param>
internal sealed record FourierState(FourierGrid Grid, Complex[] Values, int Order, double Step, ErrorEstimate Settled)
{
    /// <summary>The largest error that the rim in position has shown since the grid was last widened.</summary>
    public double Wrapped { get; init; }

    /// <summary>The largest error that the rim in wave number has shown since the grid was last refined.</summary>
    public double Unresolved { get; init; }

    /// <summary>Lower orders than this have been tried, and needed more than one step between outputs.</summary>
    public int LeastOrder { get; init; } = 2;

    public long Steps { get; init; }

    public ErrorEstimate Error => Settled.Plus(new() { Lost = Wrapped, Reexpansion = Unresolved });

    public static FourierState Read(RunContext run, IReadOnlyDictionary<string, double[]> arrays)
    {
        Band[] axes = [.. arrays["fourier.axes"].Chunk(4).Select(axis => new Band(axis[0], axis[1], (int)axis[2], axis[3]))];
        Complex[] values = MemoryMarshal.Cast<double, Complex>(arrays["fourier.values"]).ToArray();
        if (axes.Length != run.Problem.Dimension || values.Length != Patch.Size(axes) || !int.IsPow2(values.Length))
        {
            throw new ArgumentException("The grid does not fit the problem or the values.", nameof(arrays));
        }

        double[] control = arrays["fourier.control"];
        return new(new(run, axes), values, (int)control[0], control[1], ErrorEstimate.FromArray(arrays["fourier.error"]))
        {
            Wrapped = control[2],
            Unresolved = control[3],
            LeastOrder = (int)control[4],
            Steps = (long)control[5],
        };
    }

    public void Write(IDictionary<string, double[]> arrays)
    {
        arrays["fourier.axes"] = [.. Grid.Axes.SelectMany(axis => new[] { axis.Origin, axis.Spacing, axis.Points, axis.Carrier })];
        arrays["fourier.values"] = MemoryMarshal.Cast<Complex, double>(Values).ToArray();
        arrays["fourier.control"] = [Order, Step, Wrapped, Unresolved, LeastOrder, Steps];
        arrays["fourier.error"] = Settled.ToArray();
    }

    /// <summary>The state after this leg.</summary>
    public FourierState After(Leg leg) => this with
    {
        Values = leg.Values,
        Settled = Settled.Plus(new() { Integrator = leg.Integrator, Reexpansion = leg.Aliasing, Rounding = leg.Rounding }),
        Wrapped = Math.Max(Wrapped, Leg.Wrapped(leg.Watch)),
        Unresolved = Math.Max(Unresolved, Leg.Unresolved(leg.Watch)),
        Steps = Steps + leg.Steps,
    };
}
