using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Control;

/// <summary>
/// The errors made so far, and what the next stride may add. The exact evolution is unitary, so the errors of the strides add up
/// at worst, and whatever is left of the tolerance is spread over the time that is left.
/// </summary>
/// <param name="end">The end time.</param>
/// <param name="goal">The tolerance.</param>
/// <param name="isFixed">Whether the settings are fixed, so that the goal only guides those that are left open.</param>
/// <param name="timeline">That of a driven problem.</param>
internal sealed class Budget(double end, double goal, bool isFixed, Timeline? timeline = null)
{
    public const double UsualReserve = 0.75;

    // The rest is kept for what is charged outside any stride, such as a change of engine.
    private const double Usable = 0.98;

    // However little is left, a stride gets this share of an even spread: a run that is nearly over budget must not crawl.
    private const double LeastRate = 0.01;

    // Beside an error that is made in any case, this share of it is small. With fixed settings the user wants to see that
    // error alone, so the rest is kept down to rounding.
    private readonly double _small = isFixed ? 1e-9 : 0.2;

    private static readonly (string Spent, string GivenUp)[] Names = [.. Errors.Causes.ToArray().Select(cause => cause switch
    {
        Cause.Roughness => "roughness",
        Cause.Edge => "edge",
        Cause.Aliasing => "aliasing",
        Cause.Skipped => "skipped",
        Cause.Divergence => "divergence",
        Cause.Integrator => "integrator",
        Cause.Thawed => "thawed",
        Cause.Dropped => "dropped",
        _ => "rounding",
    }).Select(name => ($"spent.{name}", $"given_up.{name}"))];

    private readonly bool[] _givenUp = new bool[Errors.Count];
    private Errors _spent;
    private double _unavoidableRate;

    /// <summary>The error of the state at the start, and of bringing it into another form.</summary>
    public double Initial { get; set; }

    /// <summary>A stride may draw on savings, as long as this share of an even spread remains for the rest of the run.</summary>
    public double Reserve { get; set; } = UsualReserve;

    public Errors Spent => _spent;

    public double Used => Initial + _spent.Total();

    public ErrorEstimate Estimate => _spent.ToEstimate(Initial);

    /// <summary>Whether nothing more is done about a cause. The run goes on, and the estimate says what it costs.</summary>
    public bool HasGivenUp(Cause cause) => _givenUp[(int)cause];

    public void GiveUp(Cause cause, bool indeed = true) => _givenUp[(int)cause] |= indeed;

    /// <summary>The error per time that the rest of the run may add, as a share of what a fresh run may.</summary>
    public double RateLeft(double now) => (1 - (Used / (Usable * goal))) * end / (end - (timeline?.Clock(now) ?? now));

    /// <summary>A stride with its allowance. Once the goal is out of reach, that only has to be small beside the rest.</summary>
    public Stride Plan(double start, double step, long steps)
    {
        double now = timeline?.Clock(start) ?? start, left = (Usable * goal) - Used;
        double length = timeline is null
            ? step * steps
            : Math.Max(timeline.Clock(start + (step * steps)) - now, step * steps / 2);
        double rate = left > 0
            ? Math.Max(left / Math.Max(end - now, length), LeastRate * goal / end)
            : Math.Max(goal, _small * Used) / end;
        double allowed = Math.Max(length * rate, step * steps * (_small * _unavoidableRate));
        return new(start, step, steps, allowed, Math.Max(allowed, left - (Reserve * goal * (end - now - length) / end)));
    }

    /// <summary>The stride again, now that the errors of the causes that were given up are known.</summary>
    public Stride Revise(Stride stride, in Errors errors)
    {
        _unavoidableRate = 0;
        foreach (Cause cause in Errors.Causes)
        {
            _unavoidableRate += HasGivenUp(cause) ? errors.Of(cause) / stride.Length : 0;
        }

        return Plan(stride.Start, stride.Step, stride.Steps);
    }

    /// <summary>Charges an error that is made between strides.</summary>
    public void Spend(Cause cause, double error) => _spent.Add(cause, error);

    public void Spend(in Errors errors) => _spent.Add(errors);

    public void Save(Fields fields)
    {
        (fields["initial"], fields["unavoidable"]) = (Initial, _unavoidableRate);
        for (int cause = 0; cause < Errors.Count; cause++)
        {
            (fields[Names[cause].Spent], fields[Names[cause].GivenUp]) = (_spent[cause], _givenUp[cause] ? 1 : 0);
        }
    }

    /// <summary>A cause that the checkpoint does not know has cost nothing, and stays given up if it is pinned.</summary>
    public void Restore(Fields fields)
    {
        (Initial, _unavoidableRate) = (fields["initial"], fields["unavoidable"]);
        for (int cause = 0; cause < Errors.Count; cause++)
        {
            _spent[cause] = fields.Optional(Names[cause].Spent) ?? 0;
            _givenUp[cause] = fields.Optional(Names[cause].GivenUp) is { } flag ? flag == 1 : _givenUp[cause];
        }
    }
}
