namespace Tstg.Bench.Study;

/// <summary>Potentials in two coordinates that no rotation separates. They are small, to keep the reference cheap.</summary>
internal static class PlaneScenes
{
    private static readonly Term Second = Term.Power(1, 1, 1).OfSecond();

    public static Scene Well(Stage stage)
    {
        Dice dice = stage.Dice;
        Term coupling = dice.Chance(0.5)
            ? Term.Power(dice.Scale(0.003, 0.05), 1, 2).Times(Term.Power(1, 1, 2).OfSecond())
            : Term.Cosine(dice.Between(-0.5, 0.5), dice.Between(0.5, 1.2), dice.Between(0, 6)).Times(Second);
        return InWell(stage, stage.Duration, _ => coupling);
    }

    /// <summary>A point-like spike, which lines of probes can pass by.</summary>
    public static Scene Spike(Stage stage) => InWell(stage, stage.Duration * stage.Dice.Scale(0.03, 0.25), start =>
    {
        Dice dice = stage.Dice;
        double width = dice.Scale(0.08, 0.4), height = Dice.Rounded(dice.Sign() * stage.Phase(0.2) / (width * width));
        return Term.Gaussian(height, Near(0), width).Times(Term.Gaussian(1, Near(1), width).OfSecond());

        double Near(int axis) => Dice.Rounded(start[axis].Q + (stage.Sigma * dice.Between(-1.5, 1.5)));
    });

    /// <summary>Ripples in a product, which can vanish on the lines through the start, or along curved crests.</summary>
    public static Scene Ripple(Stage stage) => InWell(stage, stage.Duration * stage.Dice.Scale(0.05, 0.5), start =>
    {
        Dice dice = stage.Dice;
        double height = Dice.Rounded(10 * stage.Phase(0.5));
        bool hidden = dice.Chance(0.5);
        return dice.Below(3) switch
        {
            0 => Ripple(height, 0).Times(Second),
            1 => Ripple(height, 0).Times(Ripple(1, 1).OfSecond()),
            _ => Ripple(height, 0).Bent(dice.Between(-0.05, 0.05)),
        };

        Term Ripple(double a, int axis)
        {
            double k = dice.Scale(5, 40);
            return Term.Cosine(a, k, hidden ? (Math.PI / 2) - (k * start[axis].Q) : dice.Between(0, 6));
        }
    });

    private static Scene InWell(Stage stage, double duration, Func<(double Q, double P)[], Term> coupling)
    {
        Dice dice = stage.Dice;
        (double Q, double P)[] start = [(Near(), Near()), (Near(), Near())];
        return new([Term.Harmonic(1), Term.Harmonic(dice.Between(0.7, 1.4)).OfSecond(), coupling(start)], start, duration);

        double Near() => dice.Between(-1.5, 1.5);
    }
}
