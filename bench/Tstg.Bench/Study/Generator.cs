using System.Numerics;
using Tstg.Propagation;

namespace Tstg.Bench.Study;

/// <summary>A problem with its tolerance and its certified reference.</summary>
internal sealed record Exercise(Setup Setup, double Tolerance, Truth Reference, int Redraws = 0);

/// <summary>Draws the problem of a seed. It is redrawn while its reference is too costly, before the product runs.</summary>
internal static class Generator
{
    /// <summary>Coarse steps and grids overlook the most, so a share of the tolerances is drawn among the loose ones.</summary>
    private const double Loosest = 1e-1, Loose = 1e-4, LooseShare = 0.35;

    private const int MostDraws = 500;

    /// <summary>The most output intervals in 1, 2, … coordinates.</summary>
    private static readonly int[] MostOutputs = [3000, 100, 12, 12];

    public static Exercise Draw(Lot lot)
    {
        var dice = new Dice(lot.Seed);
        for (int redraws = 0; redraws < MostDraws; redraws++)
        {
            double tightest = Math.Max(lot.Load.Tightest, dice.Chance(LooseShare) ? Loose : 0);
            double tolerance = Dice.Rounded(dice.Scale(tightest, Loosest), 1);
            Setup setup = lot.Subject.Draw(lot, dice, tolerance);
            if (lot.Subject.Solve(setup, tolerance) is { } reference)
            {
                return new(Probes.Add(setup, reference, dice), tolerance, reference, redraws);
            }
        }

        throw new InvalidOperationException($"No reference could be certified for seed {lot.Seed} in {MostDraws} draws.");
    }

    /// <summary>A problem with a smooth potential.</summary>
    public static Setup DrawSetup(Lot lot, Dice dice, double tolerance)
    {
        int d = lot.Dimension;
        Frame frame = DrawFrame(dice, d, rotated: !lot.Kind.IsPlane);
        Complex width = DrawWidth(dice, d);
        var stage = new Stage(
            dice, Math.Min(1 / Math.Sqrt(frame.Epsilon), lot.Load.Largest), lot.Load.Longest * dice.Scale(0.2, 1),
            new Packet(0, 0, width).SigmaQ, d > 1, tolerance);
        Scene scene = lot.Kind.Draw(stage).PerhapsRaised(dice);

        // Equal widths make a start that is a product in the product's coordinates too.
        bool round = dice.Chance(0.5);
        List<Factor> factors = [Place(scene, width, superposed: dice.Chance(d > 2 ? 0.1 : 0.25))];
        for (int axis = scene.Start.Length; axis < d; axis++)
        {
            factors.Add(Place(LineScenes.Spectator(stage), OtherWidth(), superposed: false));
        }

        double end = Dice.Rounded(scene.Duration);
        return new(frame, [.. factors], DrawTimes(dice, end, MostOutputs[d - 1]));

        Complex OtherWidth() => round ? width : new(0, dice.Scale(0.7, 1.4));

        Factor Place(Scene part, Complex c, bool superposed)
        {
            Packet[] first = [.. part.Start.Select((at, axis) => new Packet(at.Q, at.P, axis == 0 ? c : OtherWidth()))];
            if (!superposed)
            {
                return new(part.Terms, [(1, first)]);
            }

            // The second packet lies to the left, away from walls and poles.
            Packet[] second = [.. first.Select(g => new Packet(
                g.Q - (g.SigmaQ * dice.Between(1, d > 1 ? 3 : 6)), g.P + dice.Between(-2, 2), g.C * dice.Between(1, 1.5)))];
            Complex amplitude = Complex.FromPolarCoordinates(dice.Chance(0.3) ? dice.Scale(1e-5, 0.1) : 0.7, dice.Between(0, 6));
            return new Factor(part.Terms, [(1, first), (amplitude, second)]).Normalised();
        }
    }

    public static Frame DrawFrame(Dice dice, int d, bool rotated)
    {
        double epsilon = dice.Next() switch
        {
            < 0.3 => 1,
            < 0.55 => dice.Scale(1e-2, 1),
            < 0.85 => dice.Scale(1e-5, 1e-2),
            _ => dice.Scale(1, 10),
        };
        bool unequal = dice.Chance(0.6), far = dice.Chance(0.15);
        double[] masses = [.. Enumerable.Range(0, d).Select(_ => unequal ? dice.Scale(0.1, 2000) : 1)];
        double[] origin =
            [.. masses.Select(m => far ? Dice.Rounded(dice.Sign() * dice.Scale(30, 1e5) * Math.Sqrt(epsilon / m)) : 0)];
        double[] angles = [.. Enumerable.Range(1, d - 1).Select(_ => rotated ? dice.Sign() * dice.Between(0.1, 0.8) : 0)];
        return new(epsilon, masses, origin, Frame.Rotate(angles));
    }

    /// <summary>Ordinary, wide, narrow or chirped; the extremes shrink as coordinates are added.</summary>
    public static Complex DrawWidth(Dice dice, int d)
    {
        double extreme = d switch { 1 => 25, 2 => 4, _ => 2 };
        return dice.Next() switch
        {
            < 0.55 => new(0, dice.Scale(0.7, 1.5)),
            < 0.7 => new(0, 1 / dice.Scale(1.5, extreme)),
            < 0.85 => new(0, dice.Scale(1.5, extreme)),
            _ => new(dice.Sign() * dice.Scale(0.2, Math.Sqrt(extreme) / 2), dice.Scale(0.5, 2)),
        };
    }

    public static OutputTimes DrawTimes(Dice dice, double end, int most)
    {
        double intervals = dice.Next() switch
        {
            < 0.3 => 1,
            < 0.75 => dice.Between(1.5, 10),
            < 0.92 => dice.Scale(10, Math.Min(most, 200)),
            _ => dice.Between(most / 4.0, most),
        };

        // Otherwise the last interval is shorter than the rest.
        return new(end, end / (dice.Chance(0.7) ? Math.Round(intervals) : intervals));
    }
}
