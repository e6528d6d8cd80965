using System.Numerics;
using Tstg.Bench.Study;
using Tstg.Propagation;

namespace Tstg.Bench.Breaks;

/// <summary>The study of steps, kinks and walls: its methods, its kinds, and how a problem is put together from lines.</summary>
internal static class BreakProblems
{
    /// <summary>A strong break costs a Fourier grid seconds, so this share of its problems on a line have weak ones.</summary>
    private const double MildShare = 0.5;

    /// <summary>A Fourier grid converges slowly at a break, so it gets the looser tolerances.</summary>
    private static readonly Contender[] Contenders =
    [
        Loaded("auto", new Load(3, 1e-9, 3, 1)),
        Loaded("elements", new Load(4, 1e-9, 3, 1)),
        Loaded("split-operator", new(3, 1e-4, 3, 1), new(0.8, 1e-2, 2, 1)),
    ];

    private static readonly Kind[] Kinds =
    [
        new("barrier", 3, BreakScenes.Barrier),
        new("square-well", 1.5, BreakScenes.Well),
        new("thin", 3, BreakScenes.Thin),
        new("stairs", 2.5, BreakScenes.Stairs),
        new("kink", 3, BreakScenes.Kinks),
        new("on-break", 2, BreakScenes.OnBreak),
        new("wall", 2, BreakScenes.Wall),
        new("box", 2, BreakScenes.Box),
        new("radial", 1.5, BreakScenes.Radial),
    ];

    /// <summary>The most output intervals in one coordinate and in two.</summary>
    private static readonly int[] MostOutputs = [400, 30];

    public static Subject Subject { get; } =
        new("breaks", Contenders, Kinds, Draw, (setup, tolerance) => BreakReference.Solve(setup, tolerance));

    private static Contender Loaded(string name, params Load[] loads) =>
        Contender.All.Single(contender => contender.Name == name) with { Loads = loads };

    /// <summary>The first line is of the lot's kind, and a second of any kind. The shorter of their runs is taken.</summary>
    private static Setup Draw(Lot lot, Dice dice, double tolerance)
    {
        int d = lot.Dimension;
        Frame frame = Generator.DrawFrame(dice, d, rotated: false);

        // A scene's lengths follow its packet's, so extreme widths would only rescale it.
        Complex width = Generator.DrawWidth(dice, d: 3);
        bool mild = d > 1 || (lot.Contender.Method is SplitOperatorMethod && dice.Chance(MildShare));
        var stage = new Stage(dice, 1, lot.Load.Longest * dice.Scale(0.2, 1), new Packet(0, 0, width).SigmaQ, mild, tolerance);
        Scene[] scenes = [.. Enumerable.Range(0, d).Select(axis =>
            (axis == 0 ? lot.Kind : dice.Pick(Kinds, kind => kind.Weight)).Draw(stage).PerhapsRaised(dice))];
        Factor[] lines = [.. scenes.Select(scene => Place(scene, width, mirrored: dice.Chance(0.5)))];
        return new(
            frame, lines, Generator.DrawTimes(dice, Dice.Rounded(scenes.Min(scene => scene.Duration)), MostOutputs[d - 1]));
    }

    private static Factor Place(Scene scene, Complex width, bool mirrored)
    {
        var ((q, p), (min, max)) = (scene.Start[0], scene.Walls);
        return mirrored
            ? new([.. scene.Terms.Select(term => term.Mirrored())], [(1, [new(-q, -p, width)])]) { Walls = (-max, -min) }
            : new(scene.Terms, [(1, [new(q, p, width)])]) { Walls = (min, max) };
    }
}
