using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Model;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Exits;

/// <summary>
/// The way out through an outlet, as far as a wave can get during the run, and the corners in phase space beyond which nothing
/// comes back. A slope or a field can turn a wave round, detail can reflect it, and a coupling can take it to a surface where
/// either happens. All are bounded from the formulas, by interval arithmetic.
/// </summary>
internal sealed class Channel
{
    /// <summary>Each stretch of the way is this much longer than the one before.</summary>
    public const double Growth = 1.2;

    private const int MostStretches = 150;

    // A field is looked at this often in each gap of the timeline, and in a run. It may pull by this factor more than that shows.
    private const double LooksPerGap = 6;
    private const int FewestLooks = 64, MostLooks = 50_000;
    private const double Safety = 1.05;

    private readonly ScaledProblem _problem;
    private readonly Outlet _outlet;
    private readonly Timeline? _timeline;
    private readonly Interval[] _across;
    private readonly double _end;
    private readonly List<double> _edges = [0];
    private readonly List<double> _climbs = [];
    private readonly List<double> _forces = [];
    private readonly Dictionary<double, double[]> _reflections = [];
    private readonly Dictionary<int, (double Time, double Pull)[]?> _pulls = [];

    /// <param name="problem">The problem.</param>
    /// <param name="outlet">The outlet.</param>
    /// <param name="timeline">That of a driven problem.</param>
    /// <param name="end">The end time.</param>
    /// <param name="speed">The highest speed at the face.</param>
    /// <param name="across">Ranges that the other coordinates never leave.</param>
    public Channel(ScaledProblem problem, Outlet outlet, Timeline? timeline, double end, double speed, Interval[] across)
    {
        (_problem, _outlet, _timeline, _end, _across) = (problem, outlet, timeline, end, across);
        var surface = problem.Hamiltonian.Static.Surface(outlet.Surface).Potential as Formula;
        Formula? slope = surface?.Slope(outlet.Axis);
        double wall = outlet.Distances(problem.Hamiltonian.Domain[outlet.Axis]).Max, time = 0;
        for (double length = Math.Tau / speed; time < end && slope is not null && _edges.Count < MostStretches; length *= Growth)
        {
            _edges.Add(_edges[^1] + length);
            Interval[] box = Box(_edges[^2], _edges[^1]);
            Interval force = outlet.Outwards(slope.RangeOn(box));
            Interval climb = force.Scale(length).Intersect(Interval.Around(0, surface!.RangeOn(box).Length));
            speed = Math.Sqrt((speed * speed) + (2 * Math.Max(0, -climb.Min)));

            // The margin is for what a field adds, and for the tails.
            time += length / (Growth * Growth * speed);
            _climbs.Add(Math.Max(0, climb.Max));
            _forces.Add(climb.Max > 0 ? force.Max : 0);
        }

        IsOpen = time >= end && _edges[^1] < wall && double.IsFinite(speed);
    }

    /// <summary>Whether the way is known to its end.</summary>
    public bool IsOpen { get; }

    /// <summary>
    /// The filter nearest to the face that has this reach and takes only what stays away; null if there is none.
    /// </summary>
    /// <param name="now">The time.</param>
    /// <param name="reach">See <see cref="ExitFilter.Reach"/>.</param>
    /// <param name="depth">The share exp(−depth) of what it takes may come back.</param>
    /// <param name="nearest">The least distance.</param>
    public ExitFilter? Filter(double now, double reach, double depth, double nearest)
    {
        double allowed = Math.Exp(-depth), rise = ExitFilter.RiseFor(reach, depth);
        double[] reflections = _reflections.GetValueOrDefault(rise) ?? (_reflections[rise] = Reflections(rise));
        for (int k = 0; k < _climbs.Count && IsOpen; k++)
        {
            if (_edges[k] >= nearest && reflections[k] <= allowed && Transfer(k, now) <= allowed)
            {
                // A field or a slope may take a wave back over the slack before the corner.
                bool isDriven = _problem.Hamiltonian.Surface(_outlet.Surface).IsDriven;
                double slack = isDriven ? reach / 2 : AgainstSlope(k, now, 0) > rise ? reach : 0;
                double speed = isDriven ? AgainstSlope(k, now, 0) + AgainstField(k, now, slack) : AgainstSlope(k, now, slack);
                return double.IsFinite(speed) ? new(_outlet, _edges[k] + slack, speed, reach, depth) : null;
            }
        }

        return null;
    }

    /// <summary>The place among the adiabatic surfaces that the outlet's has at the far end.</summary>
    public int FarRank(double time)
    {
        double[] point = Array.ConvertAll(Box(_edges[^1], _edges[^1]), side => side.Centre);
        double[] values = [.. _problem.Hamiltonian.Matrix.AtTime(time).Entries.Take(_problem.Hamiltonian.Surfaces)
            .Select(entry => entry.Potential.Value(point))];
        return values.Index().Count(own => (own.Item, own.Index).CompareTo((values[_outlet.Surface], _outlet.Surface)) < 0);
    }

    /// <summary>
    /// The least speed with which a wave gets over all that is ahead, or is not back beyond the slack before the end.
    /// </summary>
    private double AgainstSlope(int edge, double now, double slack)
    {
        int corner = Math.Max(edge, _edges.FindLastIndex(distance => distance <= _edges[edge] + slack));
        double left = _end - now, speed = Math.Sqrt(2 * _climbs.Skip(corner).Sum());
        for (int k = edge; k <= Math.Min(corner, _climbs.Count - 1) && _timeline is null; k++)
        {
            speed = Math.Min(
                speed, Math.Max(0, (_forces.Skip(k).Max() * left / 2) - ((_edges[edge] + slack - _edges[k]) / left)));
        }

        return speed;
    }

    private Interval[] Box(double near, double far) =>
        [.. _across.Select((side, j) => j == _outlet.Axis ? _outlet.Between(near, far) : side)];

    /// <summary>
    /// From each edge on, the share of a wave that detail may reflect. It takes twice the wave's momentum to do so.
    /// </summary>
    private double[] Reflections(double momentum)
    {
        Potential surface = _problem.Hamiltonian.Surface(_outlet.Surface).Potential;
        var sums = new double[_climbs.Count + 1];
        for (int k = _climbs.Count - 1; k >= 0; k--)
        {
            double length = _edges[k + 1] - _edges[k];
            sums[k] = sums[k + 1] + (Math.Min(_end, length / momentum)
                * surface.DetailBeyond(Box(_edges[k], _edges[k + 1]), _outlet.Axis, momentum));
        }

        return sums;
    }

    /// <summary>The share that couplings or an absorber may take from the surface, from an edge and a time on.</summary>
    private double Transfer(int edge, double now)
    {
        PotentialMatrix all = _problem.Hamiltonian.Couplings;
        var own = new PotentialMatrix(
            all.Size, [.. all.Entries.Where(entry => entry.Row == _outlet.Surface || entry.Column == _outlet.Surface)],
                all.Absorber)
            .During(new(now, _end));
        double most = 0;
        for (int k = edge; k < _climbs.Count && !own.IsEmpty && most < 1 / _end; k++)
        {
            most = Math.Max(most, own.BoundOn(Box(_edges[k], _edges[k + 1])));
        }

        return most * (_end - now);
    }

    /// <summary>
    /// The least speed with which a wave, pulled inwards as hard as the field can, never falls back by more than the slack.
    /// </summary>
    private double AgainstField(int edge, double now, double slack)
    {
        if (!_problem.Hamiltonian.Surface(_outlet.Surface).IsDriven)
        {
            return 0;
        }

        if ((_pulls.TryGetValue(edge, out var known) ? known : _pulls[edge] = Pulls(edge)) is not { } pulls)
        {
            return double.PositiveInfinity;
        }

        var (time, lost, fallen, speed, largest) = (now, 0.0, 0.0, 0.0, 0.0);
        foreach (var (until, pull) in pulls.Where(look => look.Time > now))
        {
            double step = until - time;
            (time, fallen, lost) = (until, fallen + (step * (lost + (step * pull / 2))), lost + (step * pull));
            (speed, largest) = (Math.Max(speed, (fallen - slack) / (time - now)), Math.Max(largest, Math.Abs(lost)));
        }

        return speed + ((Safety - 1) * largest);
    }

    /// <summary>Up to each of some times, the strongest inward force beyond an edge; null if they would be too many.</summary>
    private (double Time, double Pull)[]? Pulls(int edge)
    {
        Potential rest = _problem.Hamiltonian.Rest.Entries.First(entry =>
            (entry.Row, entry.Column) == (_outlet.Surface, _outlet.Surface)).Potential;
        Formula? slope = (rest as Formula)?.Slope(_outlet.Axis);
        Interval[] box = Box(_edges[edge], _edges[^1]);
        List<(double Time, double Pull)> pulls = [];
        foreach (var (start, span, gap) in _timeline!.Pieces(0, _end, keepsHalves: false))
        {
            double count = Math.Ceiling(span * Math.Max(LooksPerGap / gap, FewestLooks / _end));
            if (slope is null || pulls.Count + count > MostLooks)
            {
                return null;
            }

            for (int n = 0; n < count; n++)
            {
                // A feature that moves could pass between two looks.
                Interval times = Interval.Around(start + ((n + 0.5) * span / count), _timeline.Sweeps ? span / count / 2 : 0);
                pulls.Add((start + ((n + 1) * span / count), _outlet.Outwards(slope.During(times).RangeOn(box)).Max));
            }
        }

        return [.. pulls];
    }
}
