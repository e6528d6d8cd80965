using Tstg.Cli.Input.Toml;
using Tstg.Cli.Input.Units;
using Tstg.Potentials;

namespace Tstg.Cli.Input.Formulas;

/// <summary>A section of [pulses]. In atomic units the peak intensity is I = cE²/8π, and the frequency ω = 2πc/λ.</summary>
internal static class PulseKeys
{
    /// <summary>In atomic units, from CODATA 2022.</summary>
    private const double SpeedOfLight = 137.035999177;

    public static Pulse Read(Entry table, Quantities units)
    {
        table.Only("shape", "amplitude", "intensity", "frequency", "wavelength", "centre", "duration", "phase");
        bool isGaussian = table.Required("shape", "shape = \"sin2\"").OneOf("sin2", "gaussian") == "gaussian";
        double duration = units.Positive(table.Required("duration", "duration = \"30 fs\""), Kind.Time);
        double amplitude = Instead(table, "intensity", "amplitude") is { } intensity
            ? Math.Sqrt(8 * Math.PI * units.OfLight(intensity, Kind.Intensity, "1e13 W/cm^2") / SpeedOfLight)
            : units.Read(table.Required("amplitude", "amplitude = \"35 MV/cm\", or intensity = \"1e13 W/cm^2\""), Kind.Field);
        Pulse pulse = new(isGaussian ? PulseShape.Gaussian : PulseShape.SineSquared, amplitude, duration)
        {
            Frequency = Instead(table, "wavelength", "frequency") is { } wavelength
                ? 2 * Math.PI * SpeedOfLight / units.OfLight(wavelength, Kind.Length, "800 nm")
                : units.Read(table.Required("frequency", "frequency = \"1.55 eV\", or wavelength = \"800 nm\""), Kind.Energy),
            Centre = isGaussian || table["centre"] is not null
                ? units.Read(table.Required("centre", "centre = \"90 fs\""), Kind.Time)
                : duration / 2,
            Phase = table["phase"] is { } phase ? units.Read(phase, Kind.Number) : 0,
        };
        try
        {
            _ = pulse.Value(0);
            return pulse;
        }
        catch (ArgumentException fault)
        {
            throw table.Error($"cannot be used. {Faults.Text(fault)}");
        }
    }

    private static Entry? Instead(Entry table, string key, string other) => table[key] is { } entry && table[other] is not null
        ? throw entry.Error($"and {other} both give the {other}. Keep one of the two.")
        : table[key];
}
