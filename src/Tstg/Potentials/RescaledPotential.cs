namespace Tstg.Potentials;

/// <summary>x ↦ factor · V(origin + lengths ∘ x).</summary>
internal sealed class RescaledPotential(Potential inner, double[] lengths, double factor, double[]? origin = null) : Potential
{
    public override int Dimension => lengths.Length;

    public override double Value(ReadOnlySpan<double> x) => factor * inner.Value(Stretch(x, stackalloc double[Dimension]));

    public override double Expand(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        double value = inner.Expand(Stretch(x, stackalloc double[Dimension]), gradient, hessian);
        for (int i = 0; i < Dimension; i++)
        {
            gradient[i] *= factor * lengths[i];
            for (int j = 0; j < Dimension; j++)
            {
                hessian[(i * Dimension) + j] *= factor * lengths[i] * lengths[j];
            }
        }

        return factor * value;
    }

    private Span<double> Stretch(ReadOnlySpan<double> x, Span<double> stretched)
    {
        for (int i = 0; i < Dimension; i++)
        {
            stretched[i] = (origin?[i] ?? 0) + (lengths[i] * x[i]);
        }

        return stretched;
    }
}
