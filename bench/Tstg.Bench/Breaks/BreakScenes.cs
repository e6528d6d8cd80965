using Tstg.Bench.Study;
using static Tstg.Bench.Breaks.BreakTerms;

namespace Tstg.Bench.Breaks;

/// <summary>Potentials in one coordinate with steps, kinks and walls.</summary>
internal static class BreakScenes
{
    public static Scene Barrier(Stage stage)
    {
        var a = Approach.Draw(stage);
        return a.Through(Square(a.Height(1e6), a.At, a.Beyond(0.05, 5), a.Spelling()));
    }

    public static Scene Well(Stage stage)
    {
        var a = Approach.Draw(stage);
        return a.Through(Square(-a.Height(30), a.At, a.Beyond(0.05, 3), a.Spelling()));
    }

    /// <summary>Nearly a delta function.</summary>
    public static Scene Thin(Stage stage)
    {
        var (a, dice) = (Approach.Draw(stage), stage.Dice);
        double end = a.Beyond(stage.IsMild ? 1e-3 : 1e-5, 0.05);
        double area = dice.Sign() * Strength(a);
        double height = Dice.Rounded(area / (end - a.At));
        return a.Through(dice.Chance(0.75) ? Square(height, a.At, end, a.Spelling()) : Tent(height, a.At, end));
    }

    public static Scene Stairs(Stage stage)
    {
        var (a, dice) = (Approach.Draw(stage), stage.Dice);
        int count = 1 + dice.Below(5);
        double tread = a.Beyond(0.02, 1.5) - a.At;
        return a.Through([.. Enumerable.Range(0, count).Select(i => Step(
            Dice.Rounded((dice.Chance(0.65) ? a.Height(i == count - 1 ? 1e6 : 3) : -a.Height(3)) / count),
            a.At + (i * tread), a.Spelling()))]);
    }

    public static Scene Kinks(Stage stage)
    {
        var (a, dice) = (Approach.Draw(stage), stage.Dice);
        return a.Through(dice.Below(5) switch
        {
            0 => Kink(Dice.Rounded(a.Height(1e4) / stage.Sigma), a.At, a.Spelling()),
            1 => Vee(Dice.Rounded(a.Height(2) / (2 * a.Gap)), a.At),
            2 => Tent(dice.Sign() * a.Height(5), a.At, a.Beyond(0.2, 5)),
            3 => HalfParabola(Dice.Rounded(a.Height(100) / (stage.Sigma * stage.Sigma)), a.At, a.Spelling()),
            _ => Ramp(dice.Chance(0.7) ? a.Height(100) : -a.Height(3), a.At, a.Beyond(1e-3, 4), a.Spelling()),
        });
    }

    /// <summary>A start on a step or a kink, which sends off waves of every speed. A short run keeps them within reach.</summary>
    public static Scene OnBreak(Stage stage)
    {
        var (a, dice, sigma) = (Approach.Draw(stage), stage.Dice, stage.Sigma);
        double height = Dice.Rounded(dice.Sign() * Math.Min(stage.Tolerance * dice.Scale(1, 100), 3) / (sigma * sigma));
        Term term = dice.Below(3) switch
        {
            0 => Step(height, a.At, a.Spelling()),
            1 => Square(height, a.At, a.Beyond(0.05, 2), a.Spelling()),
            _ => Kink(Dice.Rounded(2 * height / sigma), a.At, a.Spelling()),
        };
        (double, double) start = (a.At + (sigma * dice.Between(-3, 3)), dice.Between(-1, 1) / sigma);
        return new([term], [start], sigma * sigma * stage.Duration * dice.Scale(0.03, 0.3));
    }

    /// <summary>One wall, at which V is flat, slopes, or has a step just before it.</summary>
    public static Scene Wall(Stage stage)
    {
        var a = Approach.Draw(stage);
        bool stepped = stage.Dice.Chance(0.25);
        Scene scene = a.Through(stepped ? Step(stage.Dice.Sign() * a.Height(3), a.At, a.Spelling()) : Floor(a));
        return scene with { Walls = (double.NegativeInfinity, stepped ? a.Beyond(0.01, 3) : a.At) };
    }

    /// <summary>Two walls and several bounces, perhaps with a barrier before one of them.</summary>
    public static Scene Box(Stage stage)
    {
        var (a, dice) = (Approach.Draw(stage), stage.Dice);
        double edge = a.Beyond(0.02, 1);
        bool divided = dice.Chance(0.3);
        Scene scene = a.Through(divided ? Square(a.Height(30), a.At, edge, a.Spelling()) : Floor(a));
        return scene with
        {
            Walls = (a.At - (a.Gap * dice.Between(2, 2.6)), divided ? edge + (stage.Sigma * dice.Between(0.5, 4)) : a.At),
            Duration = scene.Duration * dice.Scale(1, stage.IsMild ? 2 : 8),
        };
    }

    /// <summary>A radial problem without angular momentum: ±Z/r beside a wall at r = 0.</summary>
    public static Scene Radial(Stage stage)
    {
        var (a, dice) = (Approach.Draw(stage) with { At = 0 }, stage.Dice);
        double charge = Dice.Rounded(dice.Sign() * Strength(a));
        return a.Through(Coulomb(charge, a.Spelling())) with { Walls = (double.NegativeInfinity, 0) };
    }

    /// <summary>An area or a charge. Over the speed it is the phase that a passing packet gains.</summary>
    private static double Strength(Approach a) =>
        a.P * (a.Stage.IsMild ? a.Stage.Phase(0.1) : a.Stage.Dice.Chance(0.4) ? a.Stage.Phase(1) : a.Stage.Dice.Scale(0.1, 2.5));

    private static Term Floor(Approach a) => a.Stage.Dice.Below(4) switch
    {
        0 or 1 => Term.Constant(0),
        2 => Term.Power(Dice.Rounded(a.Energy / a.Gap * a.Stage.Dice.Between(-0.6, 0.6)), 1, 1),
        _ => Term.Harmonic(Dice.Rounded(a.P / a.Gap * a.Stage.Dice.Between(0.2, 0.7))),
    };
}
