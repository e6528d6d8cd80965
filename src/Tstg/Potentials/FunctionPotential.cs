namespace Tstg.Potentials;

/// <summary>A potential that is given by a delegate.</summary>
internal sealed class FunctionPotential(
    int dimension, Func<ReadOnlySpan<double>, double> function, double lengthScale) : Potential
{
    public override int Dimension => dimension;

    protected override double LengthScale => lengthScale;

    public override double Value(ReadOnlySpan<double> x) => function(x);
}
