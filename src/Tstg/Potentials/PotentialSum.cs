using Tstg.Grids;

namespace Tstg.Potentials;

/// <summary>The sum of two potentials that are not both formulas.</summary>
internal sealed class PotentialSum(Potential first, Potential second) : Potential
{
    public override int Dimension => first.Dimension;

    internal override bool IsDriven => first.IsDriven || second.IsDriven;

    internal override IEnumerable<Formula> Formulas => first.Formulas.Concat(second.Formulas);

    public override double Value(ReadOnlySpan<double> x) => first.Value(x) + second.Value(x);

    public override double Expand(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        int d = Dimension;
        Span<double> slopes = stackalloc double[d], curvatures = stackalloc double[d * d];
        double value = first.Expand(x, gradient, hessian) + second.Expand(x, slopes, curvatures);
        for (int i = 0; i < d * d; i++)
        {
            gradient[i % d] += i < d ? slopes[i] : 0;
            hessian[i] += curvatures[i];
        }

        return value;
    }

    internal override double DetailBeyond(IReadOnlyList<Interval> box, int axis, double waveNumber) =>
        first.DetailBeyond(box, axis, waveNumber) + second.DetailBeyond(box, axis, waveNumber);

    internal override double? FirstBreak(double from, double to) =>
        first.FirstBreak(from, to) is { } place ? second.FirstBreak(from, place) ?? place : second.FirstBreak(from, to);

    internal override bool MayBreak(Interval[] box) => first.MayBreak(box) || second.MayBreak(box);

    internal override Potential During(Interval times) =>
        IsDriven ? new PotentialSum(first.During(times), second.During(times)) : this;

    internal override (Potential Static, Potential? Remainder) Split()
    {
        var (a, b) = (first.Split(), second.Split());
        return (Sum(a.Static, b.Static), a.Remainder is null || b.Remainder is null ? a.Remainder ?? b.Remainder
            : Sum(a.Remainder, b.Remainder));
    }
}
