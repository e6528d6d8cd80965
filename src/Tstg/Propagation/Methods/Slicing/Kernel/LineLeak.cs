using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.Slicing.Kernel;

/// <summary>
/// The error from what slices lose on a line. Adding up the norms of (1 − SA)φ is safe but can be a thousand times too much, so
/// two parts are bounded more sharply. What leaves through an end at different times is orthogonal, and adds in squares. And a
/// wave far faster than the state's energy allows only dresses a feature of V: losing it in every slice costs its own norm once.
/// </summary>
/// <param name="Left">The bound on the norm that has left through the ends.</param>
/// <param name="Dressing">The largest error so far from losing fast waves.</param>
internal readonly record struct LineLeak(double Left = 0, double Dressing = 0)
{
    // In widths of the Gaussians: how far in from a face anything leaks, and where a wave is absorbed faster than it forms.
    private const double Zone = 8;
    private const double Absorbing = 2.5;

    // A wave is fast from this multiple of the highest speed, and so has a detuning of over half its own kinetic energy.
    private const double FastFrom = 1.5;

    // The true tail is missing, and what is left of it near the face is wrong.
    private const double TailFactor = 3;

    // What reaches an end may be reflected, and is then both missing and wrong.
    private const double EndFactor = 2;

    public double Total => Left + Dressing;

    public static LineLeak Read(Fields fields) => new(fields.Optional("leak.left") ?? 0, fields.Optional("leak.dressing") ?? 0);

    public void Write(Fields fields) => (fields["leak.left"], fields["leak.dressing"]) = (Left, Dressing);

    /// <summary>The two parts after a stride, and the error of the stride besides them, at the ends and elsewhere.</summary>
    /// <param name="state">φ.</param>
    /// <param name="leak">What leaks of it, scaled to the sum over the stride.</param>
    /// <param name="slices">That scale.</param>
    /// <param name="box">The lattice's box.</param>
    /// <param name="width">Im C.</param>
    /// <param name="speed">The highest speed that the state's energy allows.</param>
    /// <param name="stride">The stride.</param>
    public (LineLeak Next, double AtEnds, double Elsewhere) After(
        Patch state, Patch leak, double slices, PhaseBox box, double width, double speed, Stride stride)
    {
        Band axis = state.Axes[0], waves = Spectrum.WaveNumbers(axis);
        double zone = Zone / Math.Sqrt(width), left = Left, atEnds = 0;
        Interval inside = box.Position[0].Widen(-zone), slow = Interval.Around(0, FastFrom * speed);
        foreach (Interval end in (Interval[])[Interval.Everything with { Max = inside.Min },
            Interval.Everything with { Min = inside.Max }])
        {
            // Whatever leaves has crossed the inner half of the zone, at no more than the box's highest speed.
            double flux = Math.Pow(Part(state, end).Norm, 2) * box.Momentum[0].Magnitude / (zone / 2);
            double squares = double.Hypot(left, EndFactor * Math.Sqrt(flux * stride.Length)), sum = slices * Part(leak, end).Norm;
            (left, atEnds) = squares - left < sum ? (squares, atEnds) : (left, atEnds + sum);
        }

        var spectrum = new Spectrum(state.Axes);
        double[] weights = spectrum.Distributions(Part(leak, inside).Values).Momentum[0];
        Interval held = box.Momentum[0].Widen(-Absorbing * Math.Sqrt(width));
        double fast = Beyond(weights, slow), detuning = Math.Pow(Math.Max(Math.Min(-held.Min, held.Max), slow.Max), 2) / 4;
        double dressing = Math.Max(Dressing, (TailFactor * Beyond(spectrum.Distributions(state.Values).Momentum[0], held))
            + (2 * fast / (DefectRules.Ends * stride.Step * detuning)));
        return (
            new(left, Math.Min(dressing, Dressing + (slices * fast))),
            atEnds,
            slices * Math.Sqrt(Math.Max(0, weights.Sum() - (fast * fast))));

        double Beyond(double[] parts, Interval range) =>
            Math.Sqrt(parts.Where((_, i) => waves[i] < range.Min || waves[i] > range.Max).Sum());
    }

    private static Patch Part(Patch whole, Interval range)
    {
        var (axis, part) = (whole.Axes[0], new Patch(whole.Axes, whole.Layers));
        int first = (int)Math.Clamp(Math.Ceiling((range.Min - axis.Origin) / axis.Spacing), 0, axis.Points);
        int count = (int)Math.Clamp(Math.Ceiling((range.Max - axis.Origin) / axis.Spacing), first, axis.Points) - first;
        Blas.Add(1, Within(whole), Within(part));
        return part;

        Block Within(Patch patch) => patch.Values.Reshape(patch.Layers, axis.Points).Slice(0, patch.Layers, first, count);
    }
}
