using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>
/// Chooses the pieces for one Gaussian on a line, from its fastest classical path. It need not be right: the next rung has other
/// ends, edges and degrees, so a poor choice shows in their distance.
/// </summary>
internal sealed class Layout
{
    /// <summary>
    /// From one rung to the next the level falls by e to this power, and speeds and distances grow by this factor.
    /// </summary>
    private const double DepthPerRung = 1.5, GrowthPerRung = 1.05;

    /// <summary>The most radians in half a piece. Long pieces need the fewest shapes to a wave.</summary>
    private const double MostRadians = 45;

    /// <summary>A path is followed in steps of at most this length, and this share of the length of decay.</summary>
    private const double Stride = 0.02, DecayPerStride = 0.2;

    /// <summary>A step of W is measured this far to either side.</summary>
    private const double Beside = 1e-9;

    /// <summary>A higher step acts as a wall or a spike, whose fast waves the start's amplitude there bounds.</summary>
    private const double HighStep = 30;

    private const int SurveyPoints = 12, LowestDegree = 3;

    private readonly Factor _line;
    private readonly double[] _breaks;
    private readonly double _depth;
    private readonly double _top;
    private readonly double _floor;
    private readonly int _rung;

    /// <param name="line">The potential, its walls and the start.</param>
    /// <param name="end">The end time.</param>
    /// <param name="level">The norm that rung 0 may neglect.</param>
    /// <param name="rung">The resolution.</param>
    public Layout(Factor line, double end, double level, int rung)
    {
        (_line, _breaks, _depth, _rung) = (line, line.Breaks, (DepthPerRung * rung) - Math.Log(level), rung);
        Packet g = line.Start.Single().Packets.Single();
        double reach = 2 * Math.Sqrt(_depth), growth = Math.Pow(GrowthPerRung, rung);

        // A step h under the amplitude a sends off a norm of about ha/k^2.5 beyond the wave number k.
        double source = _breaks.Sum(at => g.Value(at).Magnitude * Math.Min(HighStep, Math.Abs(W(at + Beside) - W(at - Beside))));
        double fast = Math.Pow(source * Math.Exp(_depth) / 4, 0.4);
        double speed = growth * Math.Max(Math.Abs(g.P) + (reach * g.SigmaP), fast);
        _floor = W(g.Q);
        _top = Math.Max(_floor, Math.Max(W(g.Q - g.SigmaQ), W(g.Q + g.SigmaQ))) + (speed * speed / 2);

        // What goes backwards has spread there, or has first been to a break.
        double gap = _breaks.Append(line.Walls.Min).Append(line.Walls.Max).Min(at => Math.Abs(at - g.Q));
        double spread = reach * g.SigmaQ * Math.Max(1, (1 + (g.C * end)).Magnitude);
        double ahead = Math.Max((Math.Abs(g.P) * end) + spread, gap + (fast * end));
        double behind = Math.Max(Math.Max(spread, ahead - gap), fast * end);
        double left = Follow(g.Q, -1, growth * (g.P < 0 ? ahead : behind) / speed);
        double right = Follow(g.Q, 1, growth * (g.P < 0 ? behind : ahead) / speed);
        Basis = new([.. Divide([left, .. _breaks.Where(at => at > left && at < right), right])]);
        Band = Basis.Pieces.Sum(piece => 2 * Radians(piece.Left, piece.Right, _top, 1)) / (right - left);
        Band = Math.Max(Band, speed);
    }

    public Basis Basis { get; }

    /// <summary>About the highest wave number that the pieces resolve.</summary>
    public double Band { get; }

    private double W(double u) => _line.Potential(u, 0);

    /// <summary>
    /// Where the path with the top energy is after this time, meets a wall, or has tunnelled down to the level.
    /// </summary>
    private double Follow(double u, int direction, double time)
    {
        double wall = direction > 0 ? _line.Walls.Max : _line.Walls.Min, decay = 0;
        foreach (double stop in _breaks.Append(wall).Where(at => direction * (at - u) > 0).OrderBy(at =>
            direction * at).ToArray())
        {
            while (u != stop)
            {
                double rest = Math.Abs(stop - u), step = Math.Min(Stride, rest);
                double kinetic = _top - W(u + (direction * step / 2)), k = Math.Sqrt(2 * Math.Abs(kinetic));
                step = kinetic > 0 ? step : Math.Min(step, DecayPerStride / k);
                (time, decay) = kinetic > 0 ? (time - (step / k), decay) : (time, decay + (k * step));
                u = step == rest ? stop : u + (direction * step);
                if (u == wall || time <= 0 || decay >= _depth)
                {
                    return u;
                }
            }
        }

        return u;
    }

    private IEnumerable<Piece> Divide(double[] ends)
    {
        int first = 0;
        foreach (var (a, b) in ends.Zip(ends.Skip(1)))
        {
            int count = 1 + (int)(Radians(a, b, _top, 1) / MostRadians);
            for (int i = 1; i <= count; i++)
            {
                double left = double.Lerp(a, b, (i - 1.0) / count), right = double.Lerp(a, b, (double)i / count);

                // Legendre's coefficients of exp(izx) fall once n − z passes z^⅓, and those of exp(zx) as exp(−n²/2z).
                double wave = Radians(left, right, _top, 1), decay = Math.Min(Radians(left, right, _floor, -1), _depth / 2);
                double needed = Math.Max(wave + (Math.Cbrt(_depth * _depth * wave) / 2), Math.Sqrt(2 * decay * _depth));
                int degree = LowestDegree + _rung + (int)(needed + (_depth / 8));
                yield return new(left, right, degree, first);
                first += degree;
            }
        }
    }

    /// <summary>Half of ∫ √(2|E − W|) du, over the allowed part for the sign 1 and the forbidden part for −1.</summary>
    private double Radians(double a, double b, double energy, int sign) => Legendre.Nodes(a, b, [], SurveyPoints)
        .Sum(node => node.Weight * Math.Sqrt(2 * Math.Max(0, sign * (energy - W(node.U))))) / 2;
}
