namespace Tstg.Propagation.Slicing;

/// <summary>
/// The errors made so far, and what the next step may add. The exact evolution is unitary, so the errors of the steps add up at
/// worst, and whatever is left of the tolerance is spread over the time that is left.
/// </summary>
internal sealed class Budget(double end, double goal, bool asTold)
{
    // A step may draw on savings, as long as this share of an even spread remains for the rest of the run.
    private const double Reserve = 0.75;
    private const double Usable = 0.98;

    private Errors _spent;

    public double End => end;

    public double Initial { get; set; }

    public Errors Spent => _spent;

    public double Used => Initial + _spent.Total();

    /// <summary>The latest error per unit time from causes that cannot be cured.</summary>
    public double Unavoidable { get; set; }

    /// <summary>
    /// The error that a step should aim for. Once the goal is out of reach, it only has to be small beside the rest.
    /// </summary>
    public double Allowed(double start, double length)
    {
        double left = (Usable * goal) - Used, smallBeside = asTold ? 1e-9 : 0.2;
        double rate = left > 0
            ? Math.Max(left / Math.Max(end - start, length), 0.01 * goal / end)
            : Math.Max(goal, smallBeside * Used) / end;
        return length * Math.Max(rate, smallBeside * Unavoidable);
    }

    public double Acceptable(double start, double length) =>
        Math.Max(Allowed(start, length), (Usable * goal) - Used - (Reserve * goal * (end - start - length) / end));

    public void Spend(in Errors errors)
    {
        for (int cause = 0; cause < Errors.Count; cause++)
        {
            _spent[cause] += errors[cause];
        }
    }

    public double[] ToArray() => [Initial, Unavoidable, .. _spent];

    public void Restore(double[] saved)
    {
        (Initial, Unavoidable) = (saved[0], saved[1]);
        saved.AsSpan(2, Errors.Count).CopyTo(_spent);
    }
}
