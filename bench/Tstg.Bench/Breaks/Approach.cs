using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>A packet that comes from the left to its first break, and the scales that it sets for the potential there.</summary>
/// <param name="Stage">What the scene was given.</param>
/// <param name="At">The place of the break.</param>
/// <param name="Gap">How far before it the packet starts.</param>
/// <param name="P">The packet's momentum.</param>
internal sealed record Approach(Stage Stage, double At, double Gap, double P)
{
    public double Energy => P * P / 2;

    /// <summary>Near starts touch the break with an amplitude just too small to matter, and far ones not at all.</summary>
    public static Approach Draw(Stage stage)
    {
        Dice dice = stage.Dice;
        double amplitude = stage.Tolerance * (dice.Chance(0.6) ? dice.Scale(3e-4, 1e-2) : dice.Scale(1e-12, 3e-4));
        double gap = 2 * stage.Sigma * Math.Sqrt(-Math.Log(amplitude));
        return new(stage, dice.Chance(0.3) ? 0 : dice.Between(-3, 3), gap, Dice.Rounded(dice.Between(2, 5) / stage.Sigma));
    }

    /// <summary>A height that is just too large to ignore, near the packet's energy, or up to this many times that.</summary>
    public double Height(double most) => Dice.Rounded(Energy * Stage.Dice.Next() switch
    {
        < 0.25 => Stage.Phase(1),
        _ when Stage.IsMild => Stage.Dice.Scale(0.01, 0.5),
        < 0.7 => Stage.Dice.Between(0.3, 1.5),
        _ => Stage.Dice.Scale(1, most),
    });

    /// <summary>The place that lies between these many standard deviations beyond the break.</summary>
    public double Beyond(double least, double most) => At + Dice.Rounded(Stage.Sigma * Stage.Dice.Scale(least, most));

    public int Spelling() => Stage.Dice.Below(BreakTerms.Spellings);

    /// <summary>The run ends while the packet is on the break, or soon after.</summary>
    public Scene Through(params Term[] terms) =>
        new(terms, [(At - Gap, P)], (Gap + (Stage.Sigma * ((2 * Stage.Duration) - 1.5))) / P);
}
