using System.Runtime.CompilerServices;

namespace Tstg.Propagation.Slicing;

/// <summary>The sources of a step's error, told apart by what cures them.</summary>
internal enum Cause
{
    /// <summary>The potential varies too fast for the grid.</summary>
    Roughness,

    /// <summary>The state reaches the edge of the box or of a grid's band.</summary>
    Edge,

    Thawed,

    /// <summary>Gaussians ran wild within a slice and were left out.</summary>
    Wild,

    Integrator,

    /// <summary>The lattice's aliasing.</summary>
    Lattice,

    /// <summary>Coefficients and tails too small to keep.</summary>
    Dropped,

    Rounding,
}

/// <summary>A number for each <see cref="Cause"/>.</summary>
[InlineArray(Count)]
internal struct Errors
{
    public const int Count = (int)Cause.Rounding + 1;

    private double _entry;

    /// <summary>Shares of an allowance. Wild Gaussians and rounding are never planned for, and get a token share.</summary>
    public static Errors From(double roughness, double edge, double thawed, double integrator, double lattice, double dropped)
    {
        Errors shares = default;
        ((ReadOnlySpan<double>)[roughness, edge, thawed, 0.02, integrator, lattice, dropped, 0.01]).CopyTo(shares);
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

    /// <summary>Whatever is not a number counts as an error as large as the state.</summary>
    public void Add(Cause cause, double amount) => this[(int)cause] += double.IsFinite(amount) ? amount : 1;

    public readonly ErrorEstimate ToEstimate(double initial) => new()
    {
        Initial = initial,
        Thawed = Of(Cause.Thawed),
        Integrator = Of(Cause.Integrator),
        Reexpansion = Of(Cause.Lattice) + Of(Cause.Roughness),
        Lost = Of(Cause.Edge) + Of(Cause.Wild) + Of(Cause.Dropped),
        Rounding = Of(Cause.Rounding),
    };
}
