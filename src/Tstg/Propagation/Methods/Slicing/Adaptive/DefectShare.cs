using Tstg.Propagation.Checkpoints;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>
/// A pair's distance to one slice of twice the length, as a share of its summed defect. The defect is known for nothing, and
/// bounds the error even without the correction. So where the potential is smooth, one comparison serves the next few strides.
/// </summary>
internal sealed class DefectShare
{
    // Slices that resolve the defect's motion leave a hundredth of it or less.
    private const double Least = 0.1;

    // The strides that a share serves if it is charged in full, and if it stands in for the distance.
    private const int Lifetime = 6;
    private const int SteadyLifetime = 3;

    // A run is steady while the shares of two comparisons in a row, the defects and the slices differ by less than this factor.
    private const double Alike = 1.5;

    private double _share = 1;
    private double _slice;
    private double _defect;
    private double _steady;
    private int _age = Lifetime;

    /// <summary>The defect of the latest stride per unit time.</summary>
    public double Rate { get; set; }

    /// <summary>The share of the defect to charge for slices of this length; 1 unless a comparison has shown less.</summary>
    public double For(double slice) => _age < Lifetime && slice <= _slice ? Math.Clamp(_share, Least, 1) : 1;

    /// <summary>In a steady run, the distance that the larger of the last two comparisons predicts.</summary>
    public double? Distance(double defect, double slice) =>
        _age < SteadyLifetime && _steady > 0 && AreAlike(defect, _defect) && AreAlike(slice, _slice)
            ? _steady * defect * Math.Pow(slice / _slice, slice > _slice ? 4 : 2)
            : null;

    public void Measure(double distance, double defect, double slice)
    {
        double share = defect > 0 ? distance / defect : 1, before = _share * Math.Pow(slice / _slice, 4);
        (_share, _slice, _defect, _steady, _age) =
            (share, slice, defect, AreAlike(share, before) ? Math.Max(share, before) : 0, 0);
    }

    public void Use() => _age++;

    public void Save(Fields fields) =>
        (fields["defect.share"], fields["defect.slice"], fields["defect.sum"], fields["defect.steady"], fields["defect.rate"],
            fields["defect.age"]) = (_share, _slice, _defect, _steady, Rate, _age);

    public void Restore(Fields fields) => (_share, _slice, _defect, _steady, Rate, _age) = fields.Has("defect.age")
        ? (fields["defect.share"], fields["defect.slice"], fields["defect.sum"], fields["defect.steady"], fields["defect.rate"],
            (int)fields["defect.age"])
        : (1, 0, 0, 0, 0, Lifetime);

    private static bool AreAlike(double a, double b) => a / b is > 1 / Alike and < Alike;
}
