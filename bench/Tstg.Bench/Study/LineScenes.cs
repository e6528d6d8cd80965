namespace Tstg.Bench.Study;

/// <summary>
/// Potentials in one coordinate. A feature's strength is drawn as the phase that it adds to a passing packet, height × width /
/// speed, so that weak and strong ones occur at every width.
/// </summary>
internal static class LineScenes
{
    /// <summary>The start lies this many standard deviations from a pole, so that it has no weight there.</summary>
    private const double PoleClearance = 13;

    public static Scene Well(Stage stage)
    {
        var (dice, size) = (stage.Dice, Dice.Rounded(stage.IsMild ? Math.Max(stage.Size, 1.5) : stage.Size));
        double depth = Dice.Rounded(size * size), q = size * dice.Between(-1.3, 1.3), p = size * dice.Between(-0.7, 0.7);
        Term[] terms = dice.Below(5) switch
        {
            0 => [Term.Harmonic(dice.Between(0.6, 1.4)), .. Anharmonic(dice.Between(-0.08, 0.08), 3)],
            1 => Anharmonic(-dice.Between(0.2, 0.5), 2),
            2 => [Term.Morse(Dice.Rounded(depth * dice.Between(8, 20)), Dice.Rounded(size * dice.Between(4, 7)))],
            3 => [Term.Cosine(-Dice.Rounded(depth * dice.Between(0.5, 2)), Dice.Rounded(dice.Between(0.6, 1.2) / size), 0)],
            _ => [Term.Eckart(Dice.Rounded(depth * dice.Sign() * dice.Between(0.3, 1)), 0, size * dice.Between(1, 2))],
        };
        return new(terms, [(q, p)], stage.Duration);

        Term[] Anharmonic(double a, int n) =>
            [Term.Power(Dice.Rounded(depth * a), size, n), Term.Power(Dice.Rounded(depth * dice.Between(0.02, 0.1)), size, 4)];
    }

    /// <summary>A smooth partner for a coordinate of any kind, which adds little to the cost.</summary>
    public static Scene Spectator(Stage stage)
    {
        Dice dice = stage.Dice;
        Term[] terms = [Term.Harmonic(dice.Between(0.7, 1.4)), Term.Power(dice.Scale(1e-4, 1e-2), 1, 4)];
        return new(dice.Chance(0.5) ? terms : terms[..1], [(dice.Between(-1, 1), dice.Between(-1, 1))], stage.Duration);
    }

    public static Scene Bump(Stage stage) => InWell(stage, stage.Duration, (at, speed) =>
        Peak(stage.Dice, stage.Dice.Sign() * stage.Phase(1) * speed, at, stage.Dice.Scale(0.15, 1.2)));

    public static Scene Spike(Stage stage) => InWell(stage, stage.Duration * stage.Dice.Scale(0.03, 0.5), (at, speed) =>
        Peak(stage.Dice, stage.Dice.Sign() * stage.Phase(0.1) * speed, at, stage.Dice.Scale(stage.IsMild ? 0.05 : 0.005, 0.2)));

    public static Scene Ripple(Stage stage) => InWell(stage, stage.Duration * stage.Dice.Scale(0.2, 1), (at, _) =>
    {
        Dice dice = stage.Dice;
        double k = dice.Scale(2, stage.IsMild ? 30 : 60);
        Term ripple = Term.Cosine(Dice.Rounded(k * stage.Phase(0.3)), k, dice.Between(0, 6));
        return dice.Chance(0.3) ? ripple.Times(Term.Gaussian(1, at, dice.Scale(0.5, 3))) : ripple;
    });

    /// <summary>A barrier, much thinner than the packet, that reflects a fair part of it.</summary>
    public static Scene ThinWall(Stage stage)
    {
        Dice dice = stage.Dice;
        double width = dice.Scale(stage.IsMild ? 0.12 : 0.04, 0.3), p = dice.Between(1, 6);
        double gap = stage.Sigma * dice.Between(2, 8);
        Term wall = Peak(dice, p * dice.Scale(0.03, 2), 0, width);
        return new(
            dice.Chance(0.5) ? [wall] : [Term.Harmonic(dice.Between(0.5, 1)), wall],
            [(-gap, p)],
            Math.Min(stage.Duration, (gap + (2 * stage.Sigma)) / p));
    }

    /// <summary>A free packet that passes a feature in a small part of the run, so that one step can leap it.</summary>
    public static Scene Crossing(Stage stage)
    {
        Dice dice = stage.Dice;
        bool far = !stage.IsMild && dice.Chance(0.5);
        double p = far ? dice.Scale(150, 1000) : dice.Scale(8, 60), width = dice.Scale(far || stage.IsMild ? 0.4 : 0.1, 1.5);
        double duration = Math.Min(stage.Duration, (far ? dice.Scale(400, 2000) : dice.Scale(10, 60)) / p);
        double area = dice.Sign() * stage.Phase(2) * p;
        Term feature = dice.Chance(0.2) ? Term.Step(Dice.Rounded(area / 4), 0, width) : Peak(dice, area, 0, width);
        return new([feature], [(-p * duration * dice.Between(0.2, 0.8), p)], duration);
    }

    /// <summary>A weak ripple at about twice the packet's wave number, whose reflections add up.</summary>
    public static Scene Grating(Stage stage)
    {
        Dice dice = stage.Dice;
        double p = dice.Scale(4, stage.IsMild ? 16 : 30), width = dice.Scale(1, 5), gap = 3 * (width + stage.Sigma);
        double k = Dice.Rounded(2 * p * (dice.Chance(0.7) ? 1 : dice.Between(0.9, 1.1)));
        Term ripple = Term.Cosine(Dice.Rounded(stage.Phase(0.3) * p / width), k, dice.Between(0, 6));
        return new([ripple.Times(Term.Gaussian(1, 0, width))], [(-gap, p)], Math.Min(stage.Duration, 2 * gap / p));
    }

    public static Scene SteepWall(Stage stage)
    {
        Dice dice = stage.Dice;
        double p = dice.Between(2, 8), energy = Dice.Rounded(p * p / 2), width = dice.Scale(stage.IsMild ? 0.3 : 0.1, 0.8);
        double gap = Dice.Rounded(stage.Sigma * dice.Between(4, 11));
        Term wall = dice.Below(3) switch
        {
            0 => Term.Exponential(energy, gap, width),
            1 => Term.Step(Dice.Rounded(energy * dice.Scale(2, 30)), gap, width),
            _ => Term.Power(energy, gap, 2 * Math.Clamp((int)(gap / width / 2), 3, 20)),
        };
        return new([wall], [(0, p)], Math.Min(stage.Duration, dice.Between(1, 2) * gap / p));
    }

    /// <summary>A repulsive pole that turns the packet round, or a Coulomb pole just off the real axis.</summary>
    public static Scene Pole(Stage stage)
    {
        Dice dice = stage.Dice;
        if (dice.Chance(0.3))
        {
            return InWell(stage, stage.Duration * dice.Scale(0.1, 0.6), (at, _) =>
                Term.SoftCoulomb(dice.Sign() * dice.Scale(1e-3, 2), at, dice.Scale(0.1, 1)));
        }

        double p = dice.Between(2, 7), energy = Dice.Rounded(p * p / 2), turn = dice.Between(2, 5);
        double at = Dice.Rounded(Math.Max(PoleClearance * stage.Sigma, turn + (4 * stage.Sigma)) * dice.Between(1, 1.3));
        Term[] terms = dice.Below(3) switch
        {
            0 => [Term.Pole(energy, at, turn, 2)],
            1 => [Term.Pole(energy, at, turn, 4), Term.Harmonic(dice.Between(0.2, 0.5))],
            _ => [Term.Pole(energy, at, turn, 12), Term.Pole(-Dice.Rounded(energy * dice.Between(0.2, 1)), at, turn, 6)],
        };
        return new(terms, [(0, p)], Math.Min(stage.Duration, dice.Between(1, 2) * (at - turn) / p));
    }

    /// <summary>A well known at uneven points, perhaps rounded to a few digits or with one point astray.</summary>
    public static Scene Table(Stage stage)
    {
        Dice dice = stage.Dice;
        double depth = dice.Scale(15, 100), spacing = dice.Scale(0.2, 1.2), jitter = dice.Chance(0.5) ? 0 : 0.3;
        double half = dice.Between(7, 14), length = Math.Sqrt(2 * depth);
        Term curve = dice.Chance(0.5) ? Term.Morse(depth, length) : Term.Cosine(-depth, Math.Sqrt(2) / length, 0);
        int count = (int)(2 * half / spacing) + 1, digits = dice.Chance(0.5) ? 15 : 3 + dice.Below(5);
        double[] x = [.. Enumerable.Range(0, count).Select(i => (spacing * (i + (jitter * dice.Between(-1, 1)))) - half)];
        double[] y = [.. x.Select(u => Dice.Rounded(curve.Value(u, 0), digits))];
        y[(count / 2) + dice.Below(5) - 2] += dice.Chance(0.3) ? dice.Sign() * stage.Phase(0.3) : 0;
        return new([Term.Tabulated(x, y)], [(dice.Between(-2.5, 2), dice.Between(-1.5, 1.5))], stage.Duration);
    }

    private static Term Peak(Dice dice, double area, double at, double width)
    {
        double height = Dice.Rounded(area / width);
        return dice.Below(5) switch
        {
            0 => Term.Eckart(height, at, width),
            1 => Term.Lorentzian(height, at, width),
            _ => Term.Gaussian(height, at, width),
        };
    }

    /// <summary>An oscillator with a feature, given its place and the top speed, on the packet's way or beside it.</summary>
    private static Scene InWell(Stage stage, double duration, Func<double, double, Term> feature)
    {
        Dice dice = stage.Dice;
        double amplitude = dice.Between(1, stage.IsMild ? 4 : 16), angle = dice.Between(0, 2 * Math.PI);
        double at = (amplitude * Math.Cos(angle + (duration * dice.Next()))) + (stage.Sigma * dice.Between(-2.5, 2.5));
        return new(
            [Term.Harmonic(1), feature(Dice.Rounded(at), amplitude)],
            [(amplitude * Math.Cos(angle), -amplitude * Math.Sin(angle))],
            duration);
    }
}
