using Tstg.Bench.Study;
using static Tstg.Bench.Coupled.StateScenes;

namespace Tstg.Bench.Coupled;

/// <summary>Potentials that depend on the time, on one surface and between several.</summary>
internal static class FieldScenes
{
    /// <summary>From below the well's resonance to far above it.</summary>
    public static Scene Wave(Stage stage) => Driven(stage, Carrier(stage.Dice, stage.Dice.Scale(0.5, stage.IsMild ? 10 : 200)));

    public static Scene Pulse(Stage stage) =>
        Driven(stage, Envelope(stage, stage.Dice.Between(0.2, 0.8)).Envelope.Times(Carrier(stage.Dice, stage.Dice.Scale(1, 50))));

    public static Scene Chirp(Stage stage)
    {
        double omega = stage.Dice.Scale(1, 30), middle = Dice.Rounded(stage.Duration / 2);
        Signal chirp = Signal.Chirp(omega, Dice.Rounded(omega / middle * stage.Dice.Between(-1.5, 1.5)), middle);
        return Driven(stage, stage.Dice.Chance(0.5) ? chirp : chirp.Times(Signal.Gaussian(middle, Dice.Rounded(middle / 2))));
    }

    /// <summary>One to three, each a thousand to ten million times shorter than the run. Some have no net area.</summary>
    public static Scene Kick(Stage stage)
    {
        Dice dice = stage.Dice;
        int column = dice.Chance(0.25) ? 1 : 0;
        return InWell(stage, [.. Upper(stage, column), .. Enumerable.Range(0, 1 + dice.Below(3)).Select(_ =>
        {
            double at = Instant(stage), length = Dice.Rounded(stage.Duration / dice.Scale(1e3, 1e7));
            Signal signal = dice.Below(5) switch
            {
                0 => Signal.SineSquared(at, length),
                1 => Signal.Gate(at, at + length),
                2 => Signal.Gaussian(at, length).Times(new(Term.Write($"(t - {at})/{length}"), t => (t - at) / length)),
                _ => Signal.Gaussian(at, length),
            };
            return new Entry(0, column, Shape(stage, Dice.Rounded(stage.Phase(2) / length)), signal);
        })]);
    }

    public static Scene Switch(Stage stage)
    {
        Dice dice = stage.Dice;
        int column = dice.Chance(0.3) ? 1 : 0;
        var (first, second) = (Instant(stage), Instant(stage));
        Signal signal = dice.Chance(0.6) ? Signal.Switch(first) : Signal.Gate(Math.Min(first, second), Math.Max(first, second));
        return InWell(stage, [.. Upper(stage, column), new(0, column, Shape(stage, Strength(stage)), signal)]);
    }

    /// <summary>The well is shaken or carried away.</summary>
    public static Scene MovingWell(Stage stage)
    {
        Dice dice = stage.Dice;
        Signal shift = dice.Chance(0.5)
            ? Signal.Linear(Dice.Rounded(stage.Size * dice.Between(-1, 1)))
            : Signal.Wave(Dice.Rounded(stage.Size * dice.Scale(0.05, 0.7)), dice.Scale(0.5, 10), dice.Between(0, 6));
        Scene still = InWell(stage);
        return still with
        {
            Terms = [Term.Constant(0)],
            Entries =
            [.. still.Terms.Select(term => new Entry(0, 0, new DrivenTerm(term, Shift: shift)))]
        };
    }

    /// <summary>A barrier sweeps through the well, perhaps in a small part of the run.</summary>
    public static Scene MovingBarrier(Stage stage)
    {
        Dice dice = stage.Dice;
        double speed = Dice.Rounded(dice.Sign() * dice.Scale(1, stage.IsMild ? 5 : 40));
        double width = dice.Scale(stage.IsMild ? 0.5 : 0.1, 2);
        double height = Dice.Rounded(dice.Sign() * stage.Phase(2) * Math.Abs(speed) / width);
        Signal shift = Signal.Linear(speed) with { Spans = [(0, double.PositiveInfinity, 2 * width / Math.Abs(speed))] };
        return InWell(stage,
            new Entry(0, 0, new DrivenTerm(Term.Gaussian(height, Dice.Rounded(-speed * Instant(stage)), width), Shift: shift)));
    }

    public static Scene Pump(Stage stage) => Ladder(stage, 1);

    public static Scene PumpProbe(Stage stage) => Ladder(stage, 2);

    /// <summary>Each pulse is about resonant with the next surface at the start, and has an area of up to π.</summary>
    private static Scene Ladder(Stage stage, int pulses)
    {
        var (dice, size) = (stage.Dice, stage.Size);
        Scene scene = InWell(stage);
        List<Entry> entries = [];
        double level = 0, below = 0;
        for (int b = 1; b <= pulses; b++)
        {
            double gap = dice.Scale(10, stage.IsMild ? 40 : 300), slope = Dice.Rounded(size * dice.Between(-1, 1));
            var (envelope, length) = Envelope(stage, (b - dice.Between(0.3, 0.7)) / pulses);
            double omega = Dice.Rounded(1 + Math.Abs(gap + ((slope - below) * scene.Start[0].Q)));
            (level, below) = (level + gap, slope);
            entries.AddRange(new(b, b, Term.Constant(level)), new(b, b, Slope(slope)));
            double area = dice.Chance(0.6) ? dice.Between(0.3, 3) : stage.Phase(3);
            entries.Add(new(b - 1, b, Shape(stage, Dice.Rounded(area / length)), envelope.Times(Carrier(dice, omega))));
        }

        return scene with { Entries = [.. entries] };
    }

    private static Scene Driven(Stage stage, Signal signal) =>
        InWell(stage, new Entry(0, 0, Shape(stage, Strength(stage)), signal));

    private static double Strength(Stage stage) =>
        Dice.Rounded(stage.Dice.Chance(0.6) ? stage.Size * stage.Size * stage.Dice.Scale(0.05, 1) : stage.Phase(3));

    /// <summary>A time that has too many digits to be an output's.</summary>
    private static double Instant(Stage stage) => Dice.Rounded(stage.Duration * (0.05 + (0.9 * stage.Dice.Next())), 9);

    private static Signal Carrier(Dice dice, double omega) => Signal.Wave(1, omega, dice.Between(0, 6));

    /// <summary>A pulse at this share of the run, with about its integral.</summary>
    private static (Signal Envelope, double Length) Envelope(Stage stage, double share)
    {
        double at = Dice.Rounded(share * stage.Duration), length = Dice.Rounded(stage.Duration * stage.Dice.Scale(0.01, 0.25));
        return (stage.Dice.Chance(0.5) ? Signal.Gaussian(at, length / 2) : Signal.SineSquared(at, 2 * length), length);
    }

    /// <summary>A shifted second surface, if a coupling leads to it.</summary>
    private static Entry[] Upper(Stage stage, int column) => column == 0
        ? []
        : [new(1, 1, Slope(Dice.Rounded(stage.Size * stage.Dice.Between(-1, 1)))),
        new(1, 1, Term.Constant(stage.Dice.Scale(1, 30)))];
}
