using System.Numerics;
using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>One coordinate's wave function at one time, and its integrals.</summary>
internal sealed class LineState
{
    private readonly Basis _basis;
    private readonly Complex[] _coefficients;

    public LineState(Spectrum spectrum, double time)
    {
        (_basis, _coefficients) = (spectrum.Basis, spectrum.At(time));
        double left = _basis.Edges[0], right = _basis.Edges[^1], norm = 0, q = 0, qq = 0, p = 0, pp = 0;
        foreach (var (u, weight) in _basis.Nodes(left, right))
        {
            var (value, slope) = _basis.At(_coefficients, u);
            double share = weight * Wave.Squared(value);
            (norm, q, qq) = (norm + share, q + (share * u), qq + (share * u * u));
            (p, pp) = (p + (weight * (Complex.Conjugate(value) * slope).Imaginary), pp + (weight * Wave.Squared(slope)));
        }

        Position = new Spread(q / norm, qq / norm, left, right);
        Momentum = new Spread(p / norm, pp / norm, -spectrum.Band, spectrum.Band);
    }

    public IDistribution Position { get; }

    /// <summary>Its range is only that of the travelling waves: at a break the wave numbers have no bound.</summary>
    public IDistribution Momentum { get; }

    public Complex Value(double u) => _basis.At(_coefficients, u).Value;

    public double Probability(double a, double b) => _basis.Nodes(a, b).Sum(x => x.Weight * Wave.Squared(Value(x.U)));

    /// <summary>⟨g|ψ⟩, given the <see cref="Basis.Integrals"/> of g.</summary>
    public Complex Overlap(Complex[] integrals) =>
        integrals.Zip(_coefficients).Aggregate(Complex.Zero, (sum, pair) => sum + (Complex.Conjugate(pair.First) * pair.Second));

    private sealed record Spread(double Mean, double MeanSquare, double Min, double Max) : IDistribution
    {
        public (double Mean, double Sigma) Moments() => (Mean, Math.Sqrt(MeanSquare - (Mean * Mean)));

        public (double Centre, double Radius) Range(double level) => ((Min + Max) / 2, (Max - Min) / 2);
    }
}
