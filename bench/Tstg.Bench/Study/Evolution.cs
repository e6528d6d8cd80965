namespace Tstg.Bench.Study;

/// <summary>
/// One factor propagated at one resolution. Time passes in legs on fixed windows. Between legs the windows follow the state by
/// whole nodes and modes, and a leg that brings the state to an edge is taken again on a larger window.
/// </summary>
internal sealed class Evolution
{
    /// <summary>The share of a window, on each side, that must stay empty.</summary>
    private const double Edge = 1.0 / 16;

    /// <summary>The first windows are this much larger than the start.</summary>
    private const double Room = 1.4;

    /// <summary>The spectral radius times a leg, for each point. A packet then moves by about 8 % of a window in a leg.</summary>
    private const double LegPerPoint = 0.25;

    /// <summary>From one rung of resolution to the next, the level falls and the first windows grow by these factors.</summary>
    private const double LevelPerRung = 20, LengthPerRung = 1.07, BandPerRung = 1.17;

    /// <summary>Rounding noise would fill the edges at a lower level.</summary>
    private const double LowestLevel = 5e-13;

    /// <summary>The Chebyshev series is cut at this share of the level.</summary>
    private const double SeriesCut = 1e-5;

    /// <summary>The energy's quadrature has this many points to a node of the first windows.</summary>
    private const int EnergyOversampling = 4;

    private const int MostPoints = 1 << 16;

    private readonly Factor _factor;
    private readonly double _level;
    private readonly double _headroom;
    private readonly double _top;
    private readonly Wave _start;

    /// <param name="factor">What to propagate.</param>
    /// <param name="level">The norm that the edges may hold on rung 0.</param>
    /// <param name="rung">Each rung has other nodes, legs and ceiling than the last, and a lower level.</param>
    public Evolution(Factor factor, double level, int rung)
    {
        (_factor, _level, _headroom) = (factor, Math.Max(level / Math.Pow(LevelPerRung, rung), LowestLevel), Math.Pow(1.5, rung));
        Window[] windows = [.. Enumerable.Range(0, factor.Dimension).Select(axis => FirstWindow(axis, rung))];
        IsTooLarge = windows.Aggregate(1.0, (count, window) => count * window.Points) > MostPoints;
        _start = IsTooLarge ? new(windows, []) : Wave.Initial(factor, windows);
        _top = IsTooLarge ? 0 : HighestEnergy();
    }

    /// <summary>The points times the Chebyshev terms so far. One costs about 15 ns.</summary>
    public double Work { get; private set; }

    /// <summary>The widest range of energies that a window has held.</summary>
    public double EnergyRange { get; private set; }

    private bool IsTooLarge { get; }

    /// <summary>The mean and the spread of the energy, which are conserved.</summary>
    public (double Mean, double Sigma) Energy()
    {
        Window[] fine = [.. _start.Windows.Select(window => window.Refined(EnergyOversampling * window.Points))];
        return new GridHamiltonian(_factor, fine, Ceiling(fine)).Moments(Wave.Initial(_factor, fine));
    }

    /// <summary>ψ at these ascending times, or null as soon as it is clear that the work would exceed the budget.</summary>
    public Wave[]? Run(IReadOnlyList<double> times, double budget)
    {
        List<Wave> waves = [];
        Wave wave = _start;
        GridHamiltonian? h = null;
        double time = 0;
        while (waves.Count < times.Count && !IsTooLarge)
        {
            double rest = times[waves.Count] - time;
            if (rest <= 0)
            {
                waves.Add(wave);
                continue;
            }

            h = h?.Windows == wave.Windows ? h : new(_factor, wave.Windows, Ceiling(wave.Windows));
            double legs = Math.Ceiling(rest * h.Radius / (LegPerPoint * wave.Windows.Sum(window => window.Points)));
            double leg = rest / legs, cost = wave.Values.Length * h.Terms(leg);
            if (wave.Values.Length > MostPoints || !(Work + (cost * (times[^1] - time) / leg) <= budget))
            {
                return null;
            }

            (Work, EnergyRange) = (Work + cost, Math.Max(EnergyRange, 2 * h.Radius));
            (wave, bool stands) = Follow(wave, h.Propagate(wave, leg, SeriesCut * _level));
            time = !stands ? time : legs == 1 ? times[waves.Count] : time + leg;
        }

        return IsTooLarge ? null : [.. waves];
    }

    private static bool Touches((int Low, int High) support, int points) =>
        support.Low < Edge * points || support.High >= (1 - Edge) * points;

    /// <summary>The state after the leg on centred windows, or the state before it on a larger window.</summary>
    private (Wave Wave, bool Stands) Follow(Wave before, Wave after)
    {
        for (int axis = 0; axis < before.Windows.Length; axis++)
        {
            Window window = before.Windows[axis];
            int n = window.Points, more = Stockham.Size(n + 1);
            (int Low, int High) nodes = after.Positions(axis).Support(_level), modes = after.Momenta(axis).Support(_level);

            // Aliasing spreads noise over all positions, so the band comes first.
            if (Touches(modes, n))
            {
                return (before.Refined(axis, more), false);
            }

            if (Touches(nodes, n))
            {
                return (before.Moved(axis, (n - more) / 2, more, window.WaveNumber(n / 2)), false);
            }

            int shift = (nodes.Low + nodes.High - n) / 2, boost = (modes.Low + modes.High - n) / 2;
            if (Math.Max(Math.Abs(shift), Math.Abs(boost)) > Edge * n / 2)
            {
                after = after.Moved(axis, shift, n, window.WaveNumber((n / 2) + boost));
            }
        }

        return (after, true);
    }

    /// <summary>Holds the start, and wave numbers up to π over the finest width of W beyond it.</summary>
    private Window FirstWindow(int axis, int rung)
    {
        double reach = 2 * Math.Sqrt(-Math.Log(_level));
        Packet[] packets = [.. _factor.Start.Select(term => term.Packets[axis])];
        double left = packets.Min(g => g.Q - (reach * g.SigmaQ)), right = packets.Max(g => g.Q + (reach * g.SigmaQ));
        double low = packets.Min(g => g.P - (reach * g.SigmaP)), high = packets.Max(g => g.P + (reach * g.SigmaP));
        double band = Math.Max(Room * (high - low), high - low + (2 * Math.PI / _factor.Width(axis)));
        double spacing = 2 * Math.PI / (band * Math.Pow(BandPerRung, rung));
        int points = Stockham.Size(Room * Math.Pow(LengthPerRung, rung) * (right - left) / spacing);
        return Window.Around((left + right - (points * spacing)) / 2, spacing, points, (low + high) / 2);
    }

    /// <summary>The largest potential plus the largest kinetic energy where the start is above the level.</summary>
    private double HighestEnergy()
    {
        int stride = _start.Stride(0);
        double cell = _start.Cell;
        double potential = Enumerable.Range(0, _start.Values.Length)
            .Where(i => cell * Wave.Squared(_start.Values[i]) > _level * _level)
            .Max(i => _factor.Potential(_start.Windows[0].Node(i / stride), _start.Windows[^1].Node(i % stride)));
        return potential + Enumerable.Range(0, _factor.Dimension).Select(axis => _start.Momenta(axis).Range(_level))
            .Sum(k => Math.Pow(Math.Abs(k.Centre) + k.Radius, 2) / 2);
    }

    /// <summary>Walls and poles are cut off above the state's energies, by as much as the band could resolve.</summary>
    private double Ceiling(Window[] windows) => _top + (_headroom * windows.Sum(window => window.Band * window.Band / 8));
}
