using Tstg.Grids;
using Tstg.Levels.Survey;
using Tstg.Propagation;
using Tstg.Propagation.Control;

namespace Tstg.Levels.Products;

/// <summary>
/// The levels of several coordinates. Each axis grows and is refined until the levels show no sign of it. A grid that is both
/// larger and finer then gives the result, and the difference its error. A state that goes on filling the box is not bound.
/// </summary>
internal sealed class GridControl(LevelSearch search, Well well, Outskirts outskirts, IGridSolver solver)
{
    private const int MostRounds = 40;

    // In lengths of a well: the first box's radius and spacing, the distance from which points spread out where V levels off,
    // and the radius up to which a state is followed that is not known to be bound.
    private const double Radius = 4.5, FirstSpacing = 0.9, Stretch = 8, Followed = 150;

    // A state with more than this norm at an edge fills the box. Until none does, nothing is resolved beyond this either.
    private const double Filling = 0.02;

    // The grid of the result is finer by this factor than the one before it, and longer at each end by this share.
    private const double CheckFiner = 1.18, CheckLonger = 0.06;

    // The finer grid errs by at most this many times the difference, unless the error is seen to fall quickly. Where V
    // slopes into a wall it never falls faster than the fourth power of the spacing.
    private const double Slow = 8, AtAWall = 3;

    // With a step or a pole more points gain little, so only this share of the solver's effort is spent on them.
    private const double RoughLoad = 0.12;

    // The points of an axis on which a state is still followed that is not known to be bound.
    private const int MostExploring = 128;

    // The share of the tolerance for the iteration on the final grids.
    private const double IterationShare = 0.1;

    private readonly OtherWells _others = new(search, well, outskirts);
    private readonly List<Well> _wells = [well];

    public (Estimate[] Levels, Eigenfunctions Functions)? Solve(int count)
    {
        GridAxis[] axes = First(count);
        if (solver.Load(Checking(axes), count) > 1)
        {
            throw RefusedException.Because($"The levels need a larger grid than the time or the memory allows. Ask for fewer.");
        }

        GridSolution? solution = null;
        double target = search.Tolerance, accuracy = Filling;
        for (int round = 0; ; round++)
        {
            solution = solver.Solve(axes, count, solution, accuracy);
            GridReading reading = Read(solution, count);
            if (Admit(axes, solution.Own[count - 1].Energy, count))
            {
                (axes, solution, accuracy) = (First(count), null, Filling);
                continue;
            }

            int bound = Enumerable.Range(0, count)
                .TakeWhile(n => solution.Own[n].Energy < outskirts.Limit || reading.Edge(n) < Filling).Count();
            GridAxis[] next = Grown(axes, reading, bound < count ? Filling : target);
            bool isSpent = (bound < count && next.Max(axis => axis.Points) > MostExploring)
                || round >= MostRounds || solver.Load(Checking(next), count) > (reading.IsRough || bound < count ? RoughLoad : 1);
            if (bound < count
                && (isSpent || Enumerable.Range(0, axes.Length).All(j => IsFollowed(axes[j], j, reading.Edges[bound][j]))))
            {
                search.Warn($"Level {bound} is left out: it fills the largest box that was tried ("
                    + $"{search.Describe([.. axes.Select(axis => axis.Range)])}), so it is not bound, or too weakly to tell.");
                search.HasLeftOut = true;
                return bound == 0 ? null : Solve(bound);
            }

            if (!isSpent && !next.SequenceEqual(axes))
            {
                (axes, accuracy) = (next, Math.Clamp(Math.Pow(reading.Worst, 2), IterationShare * target, Filling));
                continue;
            }

            double final = IterationShare * Math.Max(search.Tolerance, isSpent ? IterationShare * reading.Tails.Max() : 0);
            GridSolution coarse = accuracy > final ? solver.Solve(axes, count, solution, final) : solution;
            if (!isSpent && coarse != solution && Grown(axes, reading = Read(coarse, count), target) is var again
                && !again.SequenceEqual(axes))
            {
                (solution, accuracy) = (coarse, final);
                continue;
            }

            solution = solver.Solve(axes = Checking(axes), count, coarse, accuracy = final);
            GridReading fine = Read(solution, count);
            Estimate[] levels = Judge(solution, fine, coarse, reading)[..count];
            double worst = levels.Max(level => level.Error);
            if (worst <= search.Tolerance || isSpent || solver.Load(Checking(axes), count) > (fine.IsRough ? RoughLoad : 1)
                || solution.Own[..count].Any(level => level.Error > search.Tolerance))
            {
                WarnOfGaps(fine);
                return (levels, solution);
            }

            target = Math.Min(target, reading.Worst * search.Tolerance / worst) / 2;
        }
    }

    private GridReading Read(GridSolution solution, int count) => new(search, well, solution, solution.Own.Length == 1
        ? 1
        : DenseSolver.Closed([.. solution.Own.Select(level => level.Energy)], count, well) is var closed
            && solution.Own[closed - 1].Energy - solution.Own[count - 1]
            .Energy < Filling * Math.Abs(outskirts.Limit - solution.Own[count - 1].Energy)
        ? closed
        : count);

    private Estimate[] Judge(GridSolution solution, GridReading fine, GridSolution coarse, GridReading rough)
    {
        int count = Math.Min(fine.Count, coarse.Own.Length);
        double ratio = fine.Worst / rough.Worst;
        double least = solution.Axes.Where((_, j) => GridForm.Walls(solution.Axes, search.Space, j) != Interval.Everything).Any()
            ? AtAWall
            : 1;
        double factor = fine.IsRough || !(ratio < 1) ? Slow : Math.Clamp(2 * ratio / (1 - ratio), least, Slow);
        Estimate[] own = [.. solution.Own.Take(count).Select((level, n) => level with
        {
            EnergyError = level.EnergyError + fine.Aliasing[n],
            Error = level.Error + Math.Min(1, fine.Roughness.Sum() + fine.Edge(n)),
        })];
        return solution.Compared(own, coarse, fine.Worst < Filling * search.Tolerance ? least
            : factor, fine.Spacing, search.Tolerance);
    }

    private void WarnOfGaps(GridReading reading)
    {
        if (reading.Hidden is { } point)
        {
            search.IsIncomplete = true;
            search.Warn($"The potential has a dip at {search.Problem.Describe(point)} that is too sharp for the grid, so a level "
                + $"may be missing or wrong beyond its estimate. Widen or soften it.");
        }
    }

    /// <summary>
    /// Takes the wells that reach below an energy into the box, as far as is affordable. Says if there are any.
    /// </summary>
    private bool Admit(GridAxis[] axes, double energy, int count)
    {
        const int MostWells = 16, Lattice = 4;
        int before = _wells.Count;
        Interval[] box = [.. axes.Select(axis => axis.Range)];
        while (!search.IsIncomplete && _wells.Count <= MostWells && _others.Beyond(box, energy) is { } other)
        {
            _wells.Add(other);
            box = [.. box.Zip(First(count), (range, axis) => range.Union(axis.Range))];
        }

        while (_wells.Count > before && (_wells.Count > MostWells || solver.Load(Checking(First(count)), count) > 1))
        {
            Require.That(
                _wells.Count < Lattice,
                $"The potential has more wells than a grid can hold. If they repeat, give the period; otherwise choose among "
                + $"them with walls.");
            search.IsIncomplete = true;
            search.Warn($"The potential has another well at {search.Problem.Describe(_wells[^1].Point)}, for which the grid has "
                + $"no room, so its levels are missing. Choose between the wells with walls.");
            _wells.RemoveAt(_wells.Count - 1);
        }

        return _wells.Count > before;
    }

    private GridAxis[] First(int count) => [.. well.Point.Select((_, j) =>
    {
        // More levels reach farther and are finer alike. The box lies a little aside, so that no point meets a pole.
        const double Aside = 0.0137;
        double growth = Math.Pow(count, 0.25 / well.Point.Length);
        double spacing = FirstSpacing * _wells.Min(each => each.Lengths[j]) / growth;
        Interval domain = search.Space.Domain[j];
        Interval range =
            _wells.Select(each => Interval.Around(each.Point[j] + (Aside * spacing), Radius * growth * each.Lengths[j]))
            .Aggregate((a, b) => a.Union(b)).Intersect(domain);

        // A sine series stays smooth across a wall only if the points lie evenly about it.
        double centre = range.Min == domain.Min ? range.Min : range.Max == domain.Max ? range.Max : range.Centre;
        bool levelsOff = solver.MayStretch && outskirts.Limits[j] - well.Floor < Math.Pow(Followed, 2) * well.Quantum;
        return search.Space.IsPeriodic[j]
            ? new GridAxis(domain, spacing, isPeriodic: true)
            : new(range, spacing, false, centre, levelsOff ? Stretch / Radius * range.Shift(-centre).Magnitude
            : double.PositiveInfinity);
    })];

    private bool IsFollowed(GridAxis axis, int j, (double Low, double High) edges) =>
        (edges.Low < Filling || well.Point[j] - axis.Range.Min > Followed * well.Lengths[j])
        && (edges.High < Filling || axis.Range.Max - well.Point[j] > Followed * well.Lengths[j]);

    private GridAxis[] Checking(GridAxis[] axes) => [.. axes.Select((axis, j) => axis.Grown(
        axis.Range.Widen((double.IsFinite(axis.Stretch) ? 2 : 1) * CheckLonger * axis.Range.Length)
            .Intersect(search.Space.Domain[j]),
        CheckFiner))];

    /// <summary>An axis that needs nothing stays the same object.</summary>
    private GridAxis[] Grown(GridAxis[] axes, GridReading reading, double target) => [.. axes.Select((axis, j) =>
    {
        var (low, high) = reading.EdgesAlong(j);

        // A function that is cut off has high modes for that reason alone.
        double tail = Math.Max(reading.Tails[j] > Math.Max(low, high) / 10 ? reading.Tails[j] : 0, reading.Roughness[j]);
        double finer = 1 + (reading.IsBlind[j] ? Growth(1) : Growth(tail)), reach = double.IsFinite(axis.Stretch) ? 2 : 1;
        double middle =
            Math.Clamp(well.Point[j], axis.Range.Min + (axis.Range.Length / 4), axis.Range.Max - (axis.Range.Length / 4));
        Interval range = new Interval(
            axis.Range.Min - (reach * Growth(low) * (middle - axis.Range.Min)),
            axis.Range.Max + (reach * Growth(high) * (axis.Range.Max - middle))).Intersect(search.Space.Domain[j]);
        return finer == 1 && range == axis.Range ? axis : axis.Grown(range, finer);

        // The share by which a Gaussian's box has to grow for its edge to fall to the target.
        double Growth(double sign) =>
            sign > target ? Math.Clamp(Math.Sqrt(Math.Log(target / 4) / Math.Log(Math.Min(sign, 0.5))) - 1, 0.1, 0.4) : 0;
    })];
}
