namespace Tstg.Propagation.Observables;

/// <summary>An integral ⟨ψ|f|ψ⟩.</summary>
/// <param name="Value">Its value.</param>
/// <param name="Error">The estimated error of its quadrature.</param>
/// <param name="Scale">An L² error δ of ψ changes it by up to about 2δ times this.</param>
/// <param name="Undefined">The probability where f is not finite, which is left out.</param>
internal readonly record struct Integral(double Value, double Error, double Scale, double Undefined = 0)
{
    /// <summary>The error of ψ that would do as much harm as the quadrature, within a factor of two.</summary>
    public double Accuracy => Error > 0 ? Error / Scale : 0;

    public Integral Plus(Integral other) =>
        new(Value + other.Value, Error + other.Error, Scale + other.Scale, Math.Max(Undefined, other.Undefined));
}
