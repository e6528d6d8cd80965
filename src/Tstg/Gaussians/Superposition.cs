using System.Numerics;
using Tstg.Grids;

namespace Tstg.Gaussians;

/// <summary>A finite sum Σ aₖ gₖ of Gaussian packets.</summary>
public sealed class Superposition : WaveFunction
{
    /// <summary>The sum of these terms, as given: see <see cref="Normalised"/>.</summary>
    public Superposition(IReadOnlyList<(Complex Amplitude, GaussianPacket Packet)> terms)
        : base(First(terms).Dimension, First(terms).Epsilon)
    {
        if (terms.Any(term =>
            term.Packet.Dimension != Dimension || term.Packet.Epsilon != Epsilon || !Complex.IsFinite(term.Amplitude)))
        {
            throw new ArgumentException("All packets need the same dimension and epsilon, and finite amplitudes.", nameof(terms));
        }

        Terms = [.. terms];
    }

    /// <summary>The amplitudes and packets.</summary>
    public IReadOnlyList<(Complex Amplitude, GaussianPacket Packet)> Terms { get; }

    /// <inheritdoc/>
    public override double Norm => Math.Sqrt(Math.Max(0, Overlap(this).Real));

    /// <inheritdoc/>
    public override Complex Value(ReadOnlySpan<double> x)
    {
        Complex sum = 0;
        foreach (var (amplitude, packet) in Terms)
        {
            sum += amplitude * packet.Value(x);
        }

        return sum;
    }

    /// <summary>⟨this|other⟩ in closed form.</summary>
    internal Complex Overlap(Superposition other) => Terms
        .SelectMany(bra =>
            other.Terms.Select(ket => Complex.Conjugate(bra.Amplitude) * ket.Amplitude * bra.Packet.Overlap(ket.Packet)))
        .Aggregate(Complex.Add);

    /// <summary>The same state with unit norm.</summary>
    /// <exception cref="InvalidOperationException">The terms cancel.</exception>
    public Superposition Normalised()
    {
        double norm = Norm;
        return norm > 1e-4 * Terms.Max(term => term.Amplitude.Magnitude)
            ? new([.. Terms.Select(term => (term.Amplitude / norm, term.Packet))])
            : throw new InvalidOperationException($"The packets cancel: their sum has norm {norm:G3}.");
    }

    internal override Superposition Rescale(IReadOnlyList<double> lengths) =>
        new([.. Terms.Select(term => (term.Amplitude, term.Packet.Rescale(lengths)))]);

    internal override Superposition From(IReadOnlyList<double> origin) =>
        new([.. Terms.Select(term => (term.Amplitude, term.Packet.From(origin)))]);

    internal override PhaseBox Extent(double level) =>
        Terms.Select(term => term.Packet.Extent(level)).Aggregate((a, b) => a.Union(b));

    internal override IReadOnlyList<Patch> Patches(double level) =>
        [.. Terms.Select(term => term.Packet.ToPatch(term.Amplitude, level))];

    internal override double[] Panels(int axis, double radians) =>
        [.. Terms.SelectMany(term => term.Packet.Panels(axis, radians)).Distinct().Order()];

    internal override double Cells(double level) => Terms.Sum(term => term.Packet.Cells(level));

    private static GaussianPacket First(IReadOnlyList<(Complex Amplitude, GaussianPacket Packet)> terms) =>
        terms.Count > 0
            ? terms[0].Packet
            : throw new ArgumentException("A superposition needs at least one packet.", nameof(terms));
}
