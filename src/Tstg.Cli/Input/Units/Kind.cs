namespace Tstg.Cli.Input.Units;

/// <summary>A physical dimension, as powers of energy, length and time.</summary>
internal sealed record Kind(double EnergyPower, double LengthPower, double TimePower)
{
    public static Kind Number { get; } = new(0, 0, 0);

    public static Kind Energy { get; } = new(1, 0, 0);

    public static Kind Length { get; } = new(0, 1, 0);

    public static Kind Time { get; } = new(0, 0, 1);

    public static Kind Mass { get; } = new(1, -2, 2);

    public static Kind Momentum { get; } = new(1, -1, 1);

    public static Kind Action { get; } = new(1, 0, 1);

    /// <summary>The entries of a Gaussian's matrix C: momentum over length.</summary>
    public static Kind Width { get; } = new(1, -2, 1);

    public Kind Times(Kind other, double power) => new(
        EnergyPower + (power * other.EnergyPower),
        LengthPower + (power * other.LengthPower),
        TimePower + (power * other.TimePower));

    public override string ToString() =>
        this == Energy ? "an energy (hartree, eV, meV, cm-1, kJ/mol, kcal/mol)"
        : this == Length ? "a length (bohr, angstrom, nm, pm)"
        : this == Time ? "a time (fs, ps)"
        : this == Mass ? "a mass (amu, Da, m_e)"
        : this == Momentum ? "a momentum (hbar/angstrom, amu*angstrom/fs)"
        : this == Width ? "a momentum over a length (hbar/angstrom^2)"
        : $"energy^{EnergyPower} length^{LengthPower} time^{TimePower}";
}
