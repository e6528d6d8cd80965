using Tstg.Cli.Input;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Cli.Commands;

/// <summary>
/// Finds where a state's tails have passed all features of the potential and will go much farther. It only guesses, since a run
/// with an exit proves for itself what it may let go.
/// </summary>
/// <param name="job">The problem.</param>
/// <param name="first">The state at the start, whose body a face must clear.</param>
internal sealed class LeavingTails(Job job, Snapshot first)
{
    // The shares of the peak amplitude at which the body ends, and between which the tails are looked at.
    private const double Body = 1e-3, Faintest = 1e-7;

    // As shares of the fastest tail's kinetic energy: the rise that may lie beyond a face, and the bend over the body's size.
    private const double Rise = 1e-2, Bend = 1e-3;

    // A tail counts once it has passed its face by the face's distance from the start, if it is to go this many times as far.
    private const double Farther = 4;

    private const int PointsAlong = 256;
    private static readonly int[] PointsAcross = [1, 128, 16];

    public IReadOnlyList<double> Start => first.MeanPosition;

    private IReadOnlyList<Interval> Home => field ??= first.Extent(Body).Position;

    /// <summary>The box between the faces, open where no tail leaves; null unless that of one tail is plain.</summary>
    public Interval[]? Faces(Snapshot psi)
    {
        double level = Math.Clamp(job.Method.Tolerance ?? Faintest, Faintest, Body);
        (int State, PhaseBox Box)[] parts = [.. psi.States.Index().Where(part => part.Item.Norm > level * psi.Norm)
            .Select(part => (part.Index, part.Item.Extent(level * psi.Norm / part.Item.Norm)))];
        bool isPlain = false;
        Interval[] inside = [.. Enumerable.Range(0, job.Dimension).Select(j => new Interval(Side(j, -1), Side(j, 1)))];
        return isPlain ? inside : null;

        double Side(int j, int side)
        {
            bool isClosed = job.Periods?[j] is not null || (job.Walls is { } walls && double.IsFinite(Outer(walls[j], side)));
            (double Face, double Tip)[] tails = isClosed ? []
                : [.. parts.Select(part => Tail(part.State, part.Box, j, side, psi.Time)).Where(tail => tail.Face > 0)];
            isPlain |= tails.Any(tail => tail.Tip > 2 * tail.Face);
            return Start[j] + (side * tails.Select(tail => tail.Face).DefaultIfEmpty(double.PositiveInfinity).Max());
        }
    }

    private static double Outer(Interval range, int side) => side > 0 ? range.Max : -range.Min;

    /// <summary>The distances of the face and of the tail's tip from the start. A tail that stays has NaN for a face.</summary>
    private (double Face, double Tip) Tail(int state, PhaseBox box, int j, int side, double now)
    {
        double tip = Outer(box.Position[j], side) - (side * Start[j]), body = Outer(Home[j], side) - (side * Start[j]);
        double speed = (tip - body) / (now - first.Time), horizon = tip + (speed * (job.Times.End - now));
        double kinetic = Math.Pow(Outer(box.Momentum[j], side), 2) / (2 * (job.Masses?[j] ?? 1));
        if (!(speed > 0 && body > 0))
        {
            return (double.NaN, tip);
        }

        Formula[] own = [job.Formula, .. job.Equation.States.Skip(state).Take(1).Select(term => term.Formula)];
        Formula[] couplings = [.. job.Equation.Couplings.Where(pair => pair.First == state || pair.Second == state)
            .Select(pair => pair.Term.Formula)];
        double face = double.NaN, highest = double.NegativeInfinity;

        // Inwards in equal ratios, until something lies in the way.
        for (int n = 0; n <= PointsAlong; n++)
        {
            double distance = horizon * Math.Pow(body / horizon, (double)n / PointsAlong), floor = Floor(distance);
            highest = Math.Max(highest, floor);
            if (!(highest - floor <= Rise * kinetic
                && Math.Abs(floor - (2 * Floor(distance + (body / 2))) + Floor(distance + body)) <= Bend * kinetic
                && Line(distance).All(x => couplings.Sum(coupling => Math.Abs(coupling.Value(x))) <= Bend * kinetic)))
            {
                break;
            }

            face = distance + body;
        }

        return (face < tip && horizon > Farther * face ? face : double.NaN, tip);

        // The bottom of the valley, at t = 0.
        double Floor(double distance) =>
            Line(distance).Select(x => own.Sum(term => term.Value(x))).Aggregate(double.NaN, double.MinNumber);

        IEnumerable<double[]> Line(double distance) => box.Position.Index().Aggregate(
            (IEnumerable<double[]>)[[]],
            (points, axis) => points.SelectMany(
                _ => axis.Index == j ? [Start[j] + (side * distance)] : Across(axis.Item), (x, next) => (double[])[.. x, next]));
    }

    private IEnumerable<double> Across(Interval range)
    {
        Axis axis = new(range.Min, range.Max, PointsAcross[job.Dimension - 1]);
        return Enumerable.Range(0, axis.Points).Select(i => axis[i]);
    }
}
