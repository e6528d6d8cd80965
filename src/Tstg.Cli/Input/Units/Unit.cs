namespace Tstg.Cli.Input.Units;

/// <summary>A unit of measurement. The constants are CODATA 2022.</summary>
/// <param name="Name">The unit as typed.</param>
/// <param name="Size">Its value in atomic units.</param>
/// <param name="Kind">Its dimension; null for "au", which suits every kind.</param>
internal sealed record Unit(string Name, double Size, Kind? Kind)
{
    private const double HartreeInElectronVolts = 27.211386245981;
    private const double HartreeInWavenumbers = 219474.63136314;
    private const double HartreeInJoules = 4.3597447222060e-18;
    private const double BohrInAngstroms = 0.529177210544;
    private const double AtomicTimeInFemtoseconds = 2.4188843265864e-2;
    private const double ElectronMassInDaltons = 5.485799090441e-4;
    private const double Avogadro = 6.02214076e23;
    private const double CalorieInJoules = 4.184;

    /// <summary>The unit of a bare number.</summary>
    public static Unit None { get; } = new("", 1, null);

    public static string[] Names =>
        "hartree eV meV cm-1 kJ/mol kcal/mol bohr angstrom nm pm fs ps amu Da m_e hbar au".Split(' ');

    /// <summary>The unit with this name. Case is ignored unless it would change a prefix, as in MeV.</summary>
    public static Unit? Named(string name) => name.ToLowerInvariant() switch
    {
        "au" or "a.u." or "a.u" => new(name, 1, null),
        "hartree" or "hartrees" or "ha" or "eh" or "e_h" => new(name, 1, Kind.Energy),
        "ev" => new(name, 1 / HartreeInElectronVolts, Kind.Energy),
        "mev" when name[0] == 'm' => new(name, 1e-3 / HartreeInElectronVolts, Kind.Energy),
        "kj" => new(name, 1e3 / HartreeInJoules, Kind.Energy),
        "kcal" => new(name, 1e3 * CalorieInJoules / HartreeInJoules, Kind.Energy),
        "mol" or "mole" => new(name, Avogadro, Kind.Number),

        // Spectroscopists' cm⁻¹ is the energy hc/cm, so the centimetre counts as an inverse energy.
        "cm" => new(name, HartreeInWavenumbers, Kind.Number.Times(Kind.Energy, -1)),
        "bohr" or "bohrs" or "a0" or "a_0" or "a₀" => new(name, 1, Kind.Length),
        "angstrom" or "angstroms" or "ångström" or "ångstrom" or "angstroem" or "ang" or "å" or "\u212B" or "a\u030A" =>
            new(name, 1 / BohrInAngstroms, Kind.Length),
        "a" when name[0] == 'A' => new(name, 1 / BohrInAngstroms, Kind.Length),
        "nm" => new(name, 10 / BohrInAngstroms, Kind.Length),
        "pm" => new(name, 0.01 / BohrInAngstroms, Kind.Length),
        "fs" => new(name, 1 / AtomicTimeInFemtoseconds, Kind.Time),
        "ps" => new(name, 1e3 / AtomicTimeInFemtoseconds, Kind.Time),
        "amu" or "u" or "da" or "dalton" or "daltons" => new(name, 1 / ElectronMassInDaltons, Kind.Mass),
        "me" or "m_e" or "mₑ" or "electron_mass" => new(name, 1, Kind.Mass),
        "hbar" or "ħ" or "ℏ" => new(name, 1, Kind.Action),
        _ => null,
    };

    /// <summary>A value in atomic units, as the console shows it in this unit.</summary>
    public string Show(double value) => $"{value / Size:G6} {Name}".Replace("E-", "e-").Replace("E+", "e+").TrimEnd();
}
