using Tstg.Cli.Input.Toml;

namespace Tstg.Cli.Input.Units;

/// <summary>
/// The defaults ε = 1 and Im C = 1 are absurd beside SI numbers. A packet spreads at the frequency Im C/m, so they show as a
/// run of countless radians, which would fail late or for a reason that names neither.
/// </summary>
internal static class ForgottenScales
{
    // No run follows this many radians. Above the smaller number a default width is merely unlikely.
    private const double Hopeless = 1e9;
    private const double Unlikely = 1e6;

    // In kilograms anything with visible quantum motion is lighter, and in metres and seconds it is often this small.
    private const double Kilograms = 1e-15;
    private const double Metres = 1e-7;
    private const double Seconds = 1e-6;

    private const string GiveEpsilon = "For SI numbers add epsilon = 1.054571817e-34 to [system], or type every number with its "
        + "unit, as in \"9.109e-31 kg\". If 1 is meant, write epsilon = 1.";

    /// <param name="system">The section [system].</param>
    /// <param name="packets">Each packet with the diagonal of its Im C.</param>
    /// <param name="masses">Null for ones.</param>
    /// <param name="end">The last time.</param>
    /// <param name="units">The units typed.</param>
    /// <param name="warn">Takes what is suspect but could be run.</param>
    public static void Check(
        Entry system, IReadOnlyList<(Entry Entry, double[] ImC)> packets, double[]? masses, double end, Quantities units,
        Action<string> warn)
    {
        double lightest = masses?.Min() ?? 1;
        if (system["epsilon"] is null && system["mass"] is not null && lightest < Kilograms)
        {
            string cause = $"of {lightest:G4} looks like kilograms, but epsilon, which is ħ, was left at 1. {GiveEpsilon}";
            warn(packets.Any(packet => Radians(packet.ImC) > Hopeless) ? throw system["mass"]!.Error(cause)
                : $"'system.mass' {cause}");
            return;
        }

        if (system["epsilon"] is null && end < Seconds && packets.Any(packet => Math.Sqrt(0.5 / packet.ImC.Max()) < Metres))
        {
            warn($"The width and the time look like metres and seconds, but epsilon, which is ħ, was left at 1. {GiveEpsilon}");
        }

        foreach (var (packet, imC) in packets.Where(packet => packet.Entry["sigma"] is null && packet.Entry["im_c"] is null))
        {
            if ((lightest < Kilograms || units.AreAtomic) && Radians(imC) is > Unlikely and var radians)
            {
                double sigma = Math.Sqrt((system["epsilon"]?.Number ?? 1) / 2);
                string cause = $"has no sigma, and the default width of {units.Shown(Kind.Length).Show(sigma)} is far too narrow "
                    + "for this mass and time. Add sigma, the packet's standard deviation.";
                warn(radians > Hopeless ? throw packet.Error(cause) : $"'{packet.Path}' {cause}");
                return;
            }
        }

        double Radians(double[] imC) => end * imC.Select((width, j) => width / (masses?[j] ?? 1)).Max();
    }
}
