using System.Runtime.CompilerServices;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Control;

/// <summary>A number for each <see cref="Cause"/>.</summary>
[InlineArray(Count)]
internal struct Errors
{
    public const int Count = (int)Cause.Rounding + 1;

    // These are never planned for, and get a token share so that their excess is finite.
    private const double TokenShare = 0.02;

    private double _entry;

    public static ReadOnlySpan<Cause> Causes =>
    [
        Cause.Roughness, Cause.Edge, Cause.Aliasing, Cause.Skipped, Cause.Divergence, Cause.Integrator, Cause.Thawed,
        Cause.Dropped, Cause.Rounding,
    ];

    /// <summary>The shares of an allowance.</summary>
    public static Errors Shares(double roughness, double edge, double aliasing, double integrator, double thawed, double dropped)
    {
        Errors shares = default;
        ((ReadOnlySpan<double>)[roughness, edge, aliasing, TokenShare, TokenShare, integrator, thawed, dropped, TokenShare])
            .CopyTo(shares);
        return shares;
    }

    public readonly double Total()
    {
        double total = 0;
        foreach (double part in this)
        {
            total += part;
        }

        return total;
    }

    public readonly double Of(Cause cause) => this[(int)cause];

    public void Set(Cause cause, double amount) => this[(int)cause] = amount;

    /// <summary>Whatever is not a number counts as an error as large as the state.</summary>
    public void Add(Cause cause, double amount) => this[(int)cause] += double.IsFinite(amount) ? amount : 1;

    public void Add(in Errors other)
    {
        foreach (Cause cause in Causes)
        {
            Add(cause, other.Of(cause));
        }
    }

    /// <summary>Adds what <see cref="PotentialSurvey.Rates"/> amount to over a time.</summary>
    public void Add((double Unresolved, double Skipped) rates, double time)
    {
        Add(Cause.Roughness, time * rates.Unresolved);
        Add(Cause.Skipped, time * rates.Skipped);
    }

    public readonly ErrorEstimate ToEstimate(double initial) => new()
    {
        Initial = initial,
        Thawed = Of(Cause.Thawed),
        Integrator = Of(Cause.Integrator),
        Reexpansion = Of(Cause.Aliasing) + Of(Cause.Roughness) + Of(Cause.Skipped),
        Lost = Of(Cause.Edge) + Of(Cause.Divergence) + Of(Cause.Dropped),
        Rounding = Of(Cause.Rounding),
    };
}
