using Tstg.Bench.Study;

namespace Tstg.Bench.Coupled;

/// <summary>Static surfaces with couplings. A well of frequency one holds a start about its size from the centre.</summary>
internal static class StateScenes
{
    /// <summary>The coupling is weak, or is felt only over a short distance.</summary>
    public static Scene NarrowCrossing(Stage stage) =>
        Crossing(stage, Math.Pow(stage.Phase(0.5), 2), stage.Dice.Scale(stage.IsMild ? 0.3 : 0.03, 1));

    public static Scene WideCrossing(Stage stage) => Crossing(stage, stage.Dice.Scale(0.3, 10), stage.Dice.Between(1, 2));

    /// <summary>A rippled well crosses a plain one again and again.</summary>
    public static Scene Crossings(Stage stage)
    {
        var (dice, size) = (stage.Dice, stage.Size);
        Term ripple = Term.Cosine(
            Dice.Rounded(size * size * dice.Scale(0.1, 1)), Dice.Rounded(dice.Between(1.5, 5) / size), dice.Between(0, 6));
        return InWell(stage, new(1, 1, ripple), new(0, 1, Term.Constant(Dice.Rounded(size * dice.Scale(0.02, 1)))));
    }

    /// <summary>The packet runs at the intersection, or starts on it.</summary>
    public static Scene Cone(Stage stage)
    {
        var (dice, size) = (stage.Dice, stage.Size);
        double tuning = Dice.Rounded(size * dice.Between(0.3, 1)), coupling = Dice.Rounded(size * dice.Scale(0.03, 1));
        double q = dice.Chance(0.3) ? dice.Between(-0.5, 0.5) : size * dice.Between(0.7, 1.5);
        return new([Term.Harmonic(1), Term.Harmonic(dice.Between(0.6, 1.4)).OfSecond()], [(q, 0), (dice.Between(-0.7, 0.7), 0)],
            stage.Duration)
        {
            Entries = [new(0, 0, Slope(tuning)), new(1, 1, Slope(-tuning)), new(0, 1, Slope(coupling).OfSecond())],
        };
    }

    /// <summary>Three to eight shifted wells, with couplings of different shapes along a chain and across it.</summary>
    public static Scene Many(Stage stage)
    {
        var (dice, size) = (stage.Dice, stage.Size);
        int n = 3 + dice.Below(stage.IsMild ? 2 : 6);
        List<Entry> entries = [];
        for (int b = 1; b < n; b++)
        {
            entries.Add(new(b, b, Slope(Dice.Rounded(size * dice.Between(-0.7, 0.7)))));
            entries.Add(new(b, b, Term.Constant(Dice.Rounded(size * dice.Between(-2, 2)))));
            entries.Add(new(b - 1, b, Shape(stage, dice.Scale(0.05, 2))));
            entries.AddRange(b > 1 && dice.Chance(0.5) ? [new(dice.Below(b - 1), b, Shape(stage, dice.Scale(0.05, 2)))] : []);
        }

        return InWell(stage, [.. entries]);
    }

    /// <summary>Little is transferred, unless a step is a multiple of the gap's period.</summary>
    public static Scene Gap(Stage stage)
    {
        Dice dice = stage.Dice;
        double gap = dice.Scale(20, stage.IsMild ? 100 : 2000);
        return InWell(
            stage, new(1, 1, Term.Constant(dice.Sign() * gap)), new(1, 1, Slope(dice.Chance(0.4) ? 0 : dice.Scale(0.01, 1))),
            new(0, 1, Shape(stage, Dice.Rounded(gap * stage.Phase(0.03)))));
    }

    /// <summary>Half the time the surfaces are parallel, so that everything commutes.</summary>
    public static Scene Constant(Stage stage)
    {
        Dice dice = stage.Dice;
        return InWell(
            stage, new(1, 1, Term.Constant(dice.Between(-3, 3))), new(0, 1, Term.Constant(dice.Scale(0.01, 30))),
            new(1, 1, dice.Chance(0.5) ? Term.Constant(0) : Slope(Dice.Rounded(stage.Size * dice.Scale(0.01, 1)))));
    }

    /// <summary>A well whose flank is crossed by an exponential wall, down which the state leaves to the left.</summary>
    public static Scene Repulsive(Stage stage)
    {
        var (dice, size) = (stage.Dice, stage.Size);
        double at = Dice.Rounded(size * dice.Between(0.3, 1));
        double range = Dice.Rounded(size * dice.Scale(stage.IsMild ? 0.7 : 0.2, 1.5));
        return new([Term.Constant(0)], [(-size * dice.Between(0.8, 1.5), size * dice.Between(0, 1))], stage.Duration)
        {
            Entries =
            [
                new(0, 0, Term.Harmonic(1)), new(1, 1, Term.Exponential(Dice.Rounded(at * at / 2), at, range)),
                new(0, 1, Term.Gaussian(Dice.Rounded(Math.Sqrt(size) * dice.Scale(0.02, 1)), at,
                    Dice.Rounded(size * dice.Between(0.5, 2)))),
            ],
        };
    }

    public static Term Slope(double slope) => new(Term.Write($"{slope}*#u"), (u, _) => slope * u);

    /// <summary>A coupling or a dipole that is about this large in a well.</summary>
    public static Term Shape(Stage stage, double height) => stage.Dice.Below(4) switch
    {
        0 => Term.Constant(height),
        1 => Slope(Dice.Rounded(height / stage.Size)),
        2 => Term.Cosine(height, Dice.Rounded(stage.Dice.Between(0.5, 2) / stage.Size), stage.Dice.Between(0, 6)),
        _ => Term.Gaussian(height, Dice.Rounded(stage.Size * stage.Dice.Between(-1, 1)),
            Dice.Rounded(stage.Size * stage.Dice.Between(0.5, 2))),
    };

    /// <summary>In a well that all surfaces share, and that is often anharmonic.</summary>
    public static Scene InWell(Stage stage, params Entry[] entries)
    {
        var (dice, size) = (stage.Dice, stage.Size);
        Term[] well = dice.Chance(0.4)
            ? [Term.Harmonic(1)]
            : [Term.Harmonic(1), Term.Power(Dice.Rounded(size * size * dice.Scale(0.003, 0.05)), size, 4)];
        return new(well, [(size * dice.Between(-1.2, 1.2), size * dice.Between(-0.7, 0.7))], stage.Duration)
        {
            Entries = entries,
        };
    }

    /// <summary>±A tanh(u/ℓ), with Landau and Zener's exponent πc²ℓ/(A·p), and a coupling that is this many ℓ wide.</summary>
    private static Scene Crossing(Stage stage, double exponent, double width)
    {
        Dice dice = stage.Dice;
        double p = Dice.Rounded(stage.Size * dice.Between(2, 4)), length = Dice.Rounded(stage.Size * dice.Between(0.4, 1.2));
        double height = Dice.Rounded(p * p * dice.Between(0.05, 0.3)), q = -length - (3 * stage.Sigma), sign = dice.Sign();
        double coupling = Dice.Rounded(Math.Sqrt(exponent * height * p / (Math.PI * length)));
        return new([Term.Constant(-height)], [(q, p)], -q / p * dice.Between(1.2, 2.5))
        {
            Entries =
            [
                new(0, 0, Term.Step(2 * height, 0, sign * length) with { Width = length }),
                new(1, 1, Term.Step(2 * height, 0, -sign * length) with { Width = length }),
                new(0, 1, Term.Gaussian(coupling, 0, Dice.Rounded(width * length))),
            ],
        };
    }
}
