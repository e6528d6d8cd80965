using Tstg.Bench.Study;

namespace Tstg.Bench.Periodic;

/// <summary>Potentials that repeat along u, each with a start that may lie anywhere and may go round.</summary>
internal static class PeriodicScenes
{
    /// <summary>One to three wells with a frequency near one, and a weaker term that makes them differ.</summary>
    public static Scene Rotor(Stage stage) => Rotor(stage, stage.Size * stage.Dice.Between(5, 12));

    /// <summary>A period below the width of the start, so that many images meet.</summary>
    public static Scene Small(Stage stage) => Rotor(stage, stage.Dice.Between(1.5, 5));

    public static Scene Free(Stage stage) => Rotor(stage) with { Terms = [Term.Constant(0)] };

    /// <summary>A narrow peak, which half the time lies where the period closes.</summary>
    public static Scene Spike(Stage stage)
    {
        Scene scene = Rotor(stage);
        double k = Unit(scene), width = stage.Dice.Scale(stage.IsMild ? 0.3 : 0.05, 0.6), height = stage.Phase(1) / width;
        double at = stage.Dice.Chance(0.5) ? scene.Period!.Value.Min : scene.Start[0].Q + stage.Dice.Between(-2, 2);
        double sharpness = Dice.Rounded(Math.Pow(2 / (k * width), 2));
        return With(scene, new Term(
            Term.Write($"{height}*exp(-{sharpness}*sin({k / 2}*(#u - {at}))^2)"),
            (u, _) => height * Math.Exp(-sharpness * Math.Pow(Math.Sin(k / 2 * (u - at)), 2)), width));
    }

    public static Scene Ripple(Stage stage)
    {
        Scene scene = Rotor(stage);
        double order = Math.Ceiling(stage.Dice.Scale(3, stage.IsMild ? 6 : 25) / Unit(scene));
        return With(scene, Wave(stage, scene, stage.Phase(0.5), order));
    }

    /// <summary>A second surface that crosses the first, with a coupling that varies around the period.</summary>
    public static Scene Crossing(Stage stage)
    {
        Scene scene = Rotor(stage);
        return scene with
        {
            Entries =
            [
                new(1, 1, Wave(stage, scene, stage.Size * stage.Dice.Between(0.5, 3), 1)),
                new(0, 1, Wave(stage, scene, stage.Dice.Scale(0.01, 1.5), 1 + stage.Dice.Below(2))),
            ],
        };
    }

    /// <summary>A dipole in a wave or a pulse.</summary>
    public static Scene Field(Stage stage)
    {
        var (scene, dice) = (Rotor(stage), stage.Dice);
        Signal signal = Signal.Wave(1, dice.Scale(0.5, 10), dice.Between(0, 6));
        signal = dice.Chance(0.5)
            ? signal
            : signal.Times(Signal.Gaussian(Dice.Rounded(stage.Duration / 2), Dice.Rounded(stage.Duration / dice.Scale(4, 30))));
        return scene with { Entries = [new(0, 0, Wave(stage, scene, stage.Size * dice.Scale(0.1, 3), 1), signal)] };
    }

    /// <summary>An oscillator along v, whose rest position moves with u.</summary>
    public static Scene WithOscillator(Scene scene, Stage stage) => With(
        scene with { Start = [.. scene.Start, (stage.Dice.Between(-1, 1), 0)] },
        Term.Harmonic(stage.Dice.Between(0.7, 1.4)).OfSecond(),
        Wave(stage, scene, stage.Dice.Between(0.05, 0.7), 1).Times(Term.Power(1, 1, 1).OfSecond()));

    /// <summary>A cosine with this many waves in the period.</summary>
    public static Term Wave(Stage stage, Scene scene, double amplitude, double order) =>
        Term.Cosine(Dice.Rounded(amplitude), order * Unit(scene), stage.Dice.Between(0, 6));

    private static double Unit(Scene scene) => Math.Tau / (scene.Period!.Value.Max - scene.Period.Value.Min);

    private static Scene With(Scene scene, params Term[] terms) => scene with { Terms = [.. scene.Terms, .. terms] };

    private static Scene Rotor(Stage stage, double length)
    {
        Dice dice = stage.Dice;
        double min = Dice.Rounded(length * dice.Between(-1.2, 0.2)), wells = 1 + dice.Below(3);
        double k = wells * Math.Tau / length, start = min + (length * (dice.Chance(0.4) ? 0 : dice.Between(-1, 2)));

        // The speed that clears a barrier is 2/k.
        var scene = new Scene([], [(start, Dice.Rounded(dice.Between(-1, 1) * (1 + (3 / k))))], stage.Duration)
        {
            Period = (min, min + Dice.Rounded(length)),
        };
        return With(scene, Wave(stage, scene, 1 / (k * k), wells), Wave(stage, scene, dice.Scale(0.01, 0.5) / (k * k), 1));
    }
}
