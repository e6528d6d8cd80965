namespace Tstg.Bench.Study;

/// <summary>strength(t)·shape(u − shift(t), v). Without either signal it is static.</summary>
internal sealed record DrivenTerm(Term Shape, Signal? Strength = null, Signal? Shift = null)
{
    public string Text => (Strength is null ? "" : $"({Strength.Text})*")
        + $"({(Shift is null ? Shape.Text : Shape.Text.Replace("#u", $"(#u - ({Shift.Text}))"))})";

    public IEnumerable<Signal> Signals => ((Signal?[])[Strength, Shift]).OfType<Signal>();

    public double Value(double u, double v, double t) => (Strength?.Value(t) ?? 1) * Shape.Value(u - (Shift?.Value(t) ?? 0), v);
}
