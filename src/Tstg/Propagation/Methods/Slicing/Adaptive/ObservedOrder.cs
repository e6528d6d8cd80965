using Tstg.Propagation.Checkpoints;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>
/// The share of its distance to one slice of twice the length by which a pair of slices errs. It is 1/15 at order four, and about
/// 1 where the slices follow no order. So it is measured, against three slices, and used only while the pairs stay alike.
/// </summary>
internal sealed class ObservedOrder
{
    // Three slices leave (2/3)ᵖ of the error of two, so this covers any order from 1.7 up.
    private const double OverThree = 2;

    // Order four with that margin. An error that seems to fall faster has met a cancellation.
    private const double LeastShare = 0.1;

    // A measurement serves this many pairs, unless their distance, scaled to one slice length, leaves this range about its own.
    private const int Lifetime = 12;
    private const double Alike = 2.5;

    private double _share = 1;
    private double _scaledDistance;
    private int _age = Lifetime;

    /// <summary>Whether the last measurement still holds for a pair with this distance.</summary>
    public bool Covers(double distance, double slice) =>
        _age < Lifetime && Scaled(distance, slice) / _scaledDistance is > 1 / Alike and < Alike;

    /// <summary>Takes a pair's distances to one slice and to three.</summary>
    public void Measure(double toOne, double toThree, double slice) =>
        (_share, _scaledDistance, _age) = (Math.Max(OverThree * toThree / toOne, LeastShare), Scaled(toOne, slice), 0);

    /// <summary>The error of a pair that is covered.</summary>
    public double Error(double distance)
    {
        _age++;
        return _share * distance;
    }

    public void Save(Fields fields) =>
        (fields["order.share"], fields["order.distance"], fields["order.age"]) = (_share, _scaledDistance, _age);

    public void Restore(Fields fields) => (_share, _scaledDistance, _age) = fields.Has("order.age")
        ? (fields["order.share"], fields["order.distance"], (int)fields["order.age"])
        : (1, 0, Lifetime);

    private static double Scaled(double distance, double slice) => distance / Math.Pow(slice, 5);
}
