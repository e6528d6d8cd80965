using System.Numerics;
using Tstg.Bench.Coupled;
using Tstg.Bench.Study;

namespace Tstg.Bench.Periodic;

/// <summary>
/// The truth if u is periodic: a <see cref="CoupledReference"/> whose window is the period, with each image of a Gaussian written
/// out as a packet of its own.
/// </summary>
internal sealed class PeriodicReference : Truth
{
    // A start whose images cancel below this norm is drawn again.
    private const double Cancelled = 0.1;

    private readonly CoupledReference _inner;

    private PeriodicReference(Setup setup, CoupledReference inner)
        : base(setup) =>
        (_inner, Error, PositionRanges, MomentumRanges, Energy) =
            (inner, inner.Error, inner.PositionRanges, inner.MomentumRanges, inner.Energy);

    public static PeriodicReference? Solve(Setup setup, double tolerance)
    {
        var (images, norm) = Images(setup, [.. setup.Start]);
        return norm > Cancelled
            && CoupledReference.Solve(setup with { Factors = [setup.Factors[0] with { Start = images }] }, tolerance) is { } inner
                ? new(setup, inner)
                : null;
    }

    public override (double Mean, double Sigma, double Range, double Error) EnergyAt(int row) => _inner.EnergyAt(row);

    public override IDistribution[] Positions(int row) =>
        [new PeriodMarginal(_inner.Row(row).Refined(2).Positions(0)), .. _inner.Positions(row)[1..]];

    public override IDistribution[] Momenta(int row) => _inner.Momenta(row);

    public override Complex Autocorrelation(int row) => _inner.Autocorrelation(row);

    public override Complex Overlap(int row, Packet[] packets) => Images(Setup, [(1, packets)]).Terms
        .Aggregate(Complex.Zero, (sum, term) => sum + (Complex.Conjugate(term.Amplitude) * _inner.Overlap(row, term.Packets)));

    public override double[] Probabilities(int row, (double Min, double Max)[][] boxes) => _inner.Probabilities(row, boxes);

    public override Func<double[][], Complex[]> Sampler(int row) => _inner.Sampler(row);

    /// <summary>Plain sums cannot give the width over a period.</summary>
    public override IEnumerable<Expectation> Further(Setup probed, int row)
    {
        const string Width = "width x1";
        var (frame, square) = (Setup.Frame, Math.Pow(PositionRanges[0], 2));
        var (centre, sigma) = Positions(row)[0].Moments();
        return _inner.Further(probed, row).Where(known => known.Name != Width).Append(new(
            Width, r => Math.Pow(double.Hypot(r.Widths[0], r.Position[0] - frame.Position(0, centre)) / frame.Length(0), 2),
            sigma * sigma, (sigma * PositionRanges[0], square)));
    }

    /// <summary>The images that reach the period, scaled so that their sum has the norm one there; and the norm it had.</summary>
    private static ((Complex Amplitude, Packet[] Packets)[] Terms, double Norm) Images(
        Setup setup, (Complex Amplitude, Packet[] Packets)[] terms)
    {
        var (min, max) = setup.Period!.Value;
        double reach = terms.Max(term => Packet.Reach * term.Packets[0].SigmaQ), length = max - min;
        double norm = Math.Sqrt(terms.Sum(bra => Between(bra.Packets[0].Q - (2 * reach), bra.Packets[0].Q + (2 * reach))
            .Sum(ket => bra.Packets.Zip(ket.Packets).Aggregate(
                Complex.Conjugate(bra.Amplitude) * ket.Amplitude, (z, pair) => z * pair.First.Overlap(pair.Second)).Real)));
        return ([.. Between(min - reach, max + reach).Select(term => (term.Amplitude / norm, term.Packets))], norm);

        IEnumerable<(Complex Amplitude, Packet[] Packets)> Between(double low, double high) =>
            from term in terms
            let g = term.Packets[0]
            from n in Enumerable.Range((int)Math.Floor((low - g.Q) / length), 2 + (int)((high - low) / length))
            select (term.Amplitude, (Packet[])[g with { Q = g.Q + (n * length) }, .. term.Packets[1..]]);
    }
}
