using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.PhaseSpace.Sparse;

/// <summary>Turns one run of a batch from Hagedorn's parameters into the record of a sum, and finds how far it reaches.</summary>
internal readonly unsafe struct ThawedRecorder<T>(BatchRows rows, GaborLattice lattice, SumTerm part, DivergenceLimits limits)
    where T : unmanaged, ILanes<T>
{
    private const double FullDepth = 38;

    // A defect y³·exp(−y²/2) peaks a little over this depth below the value that its probe in the tail suggests. Nearer than the
    // probe, it falls to a depth ℓ within the radius at which the Gaussian alone has the depth 2ℓ less the offset.
    private const double CubicPeak = 3;
    private const double CubicOffset = 4.4;

    // The Gaussians of a run are summed outwards from one point, where none of them may underflow.
    private const double WidestRun = 1000;

    /// <summary>
    /// Notes the support of the lanes from <paramref name="n"/>, and writes their record if there is a place for it. Zeroes the
    /// divergent coefficients and returns their Σ|c|².
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public double Record(int n, double* coefficients, T misfit, int run, double* record)
    {
        var c = new Wide<T>(T.Load(coefficients), T.Load(coefficients + T.Count));
        Wide<T> determinant = rows.Load<T>(rows.Determinant + n, 1);

        // Any comparison with NaN fails, so whatever is not finite has diverged too.
        T defect = T.All(Math.Abs(part.DefectWeight)) * misfit, bounded =
            T.IfLess(defect, T.All(limits.Defect), T.All(1), default);
        T rest = T.Abs(T.Load(rows.Action + n)) + c.SquaredModulus() + rows.Load<T>(rows.Turn + n, 1).SquaredModulus();
        bounded = T.IfLess(rest, T.All(double.MaxValue), bounded, default);
        for (int j = 0; j < rows.Dimension; j++)
        {
            double width = lattice.Axes[j].Width;
            bounded = T.IfLess(Spread(rows.Q(j, 0) + n), T.All(limits.Spread / width), bounded, default);
            bounded = T.IfLess(Spread(rows.P(j, 0) + n), T.All(limits.Spread * width), bounded, default);
            bounded = T.IfLess(T.Abs(T.Load(rows.Position(j) + n) * T.Load(rows.Momentum(j) + n)), T.All(1e15), bounded, default);
        }

        T gain = part.DefectOnly ? T.All(T.Largest(T.IfLess(default, bounded, defect, default))) : T.All(1) + defect;
        T size = c.SquaredModulus() * gain * gain, depth = T.All(FullDepth);
        depth = part.Cut > 0
            ? T.All(0.5) * T.Log(size * T.All(1 / (part.Cut * part.Cut)))
            : T.IfLess(default, size, depth, default);
        if (part is { DefectOnly: true, IsSmooth: true, Cut: > 0 })
        {
            T inside = T.MulAdd(T.All(2), depth, T.All(-CubicOffset));
            depth = T.IfLess(depth, T.All(CubicPeak), T.All(-1), T.IfLess(inside, depth, inside, depth));
        }

        depth = T.IfLess(default, bounded, depth, T.All(-1));
        bool any = T.Largest(depth) > 0, together = !any || Locate(n, depth, part.Target.Supports(run));
        part.Target.Weight(run) = any && together ? part.DefectWeight : double.NaN;
        if (any && record is not null)
        {
            Write(n, record, c, determinant, depth);
        }

        bounded = together ? bounded : default;
        T.Store(coefficients, c.Re * bounded);
        T.Store(coefficients + T.Count, c.Im * bounded);
        return T.Sum(T.IfLess(default, bounded, default, c.SquaredModulus()));
    }

    [MethodImpl(Lanes.Inline)]
    private static Interval Range(T depth, T centre, T radius)
    {
        T nowhere = T.All(double.NegativeInfinity);
        return new(
            -T.Largest(T.IfLess(default, depth, radius - centre, nowhere)),
            T.Largest(T.IfLess(default, depth, centre + radius, nowhere)));
    }

    [MethodImpl(Lanes.Hot)]
    private void Write(int n, double* record, in Wide<T> c, in Wide<T> determinant, T depth)
    {
        ThawedLayout layout = part.Target.Layout;
        Describe(n, record, determinant.Reciprocal());
        T logModulus = T.All(0.25) * T.Log(determinant.SquaredModulus()),
            normalisation = T.All(rows.Dimension * Math.Log(Math.PI) / 4);
        Wide<T> amplitude = new Wide<T>(T.Load(rows.Action + n), logModulus + normalisation).ExpI();
        amplitude *= c * rows.Load<T>(rows.Turn + n, 1);
        T.Store(record + (layout.Decay * T.Count), -depth);
        T.Store(record + (layout.Amplitude * T.Count), amplitude.Re);
        T.Store(record + ((layout.Amplitude + 1) * T.Count), amplitude.Im);
        if (T.Largest(-depth) >= 0)
        {
            Silence(record, depth);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private T Spread(double* row) => rows.Gram<T>(row, row);

    /// <summary>Copies q, p and U, and forms C = P·adj(Q)/det Q.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Describe(int n, double* record, Wide<T> inverseDeterminant)
    {
        ThawedLayout layout = part.Target.Layout;
        int d = rows.Dimension;
        double* phase = record + (layout.Phase * T.Count), decay = record + (layout.Decay * T.Count);
        T.Store(phase, default);
        for (int term = 0; term < layout.Terms; term++)
        {
            T.Store(record + ((layout.Quadratic + term) * T.Count), T.Load(rows.Quadratic + (term * rows.Count) + n));
        }

        Wide<T>* inverse = stackalloc Wide<T>[3];
        for (int j = 0; j < d; j++)
        {
            T.Store(record + (j * T.Count), T.Load(rows.Position(j) + n));
            T.Store(phase + ((1 + j) * T.Count), T.Load(rows.Momentum(j) + n));
            T.Store(decay + ((1 + j) * T.Count), default);
            for (int k = 0; k < d; k++)
            {
                inverse[k] = new WidthAlgebra<T>(rows, n, 0).Cofactor(j, k) * inverseDeterminant;
            }

            for (int i = 0; i <= j; i++)
            {
                Wide<T> entry = default;
                for (int k = 0; k < d; k++)
                {
                    entry += rows.Load<T>(rows.P(i, k) + n, d) * inverse[k];
                }

                T.Store(phase + (layout.Second(i, j) * T.Count), entry.Re);
                T.Store(decay + (layout.Second(i, j) * T.Count), entry.Im);
            }
        }
    }

    /// <summary>Returns whether the Gaussians are still close enough to be summed together.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Locate(int n, T depth, Span<Support> supports)
    {
        bool together = true;
        T twice = depth + depth;
        for (int j = 0; j < supports.Length; j++)
        {
            T q = T.Load(rows.Position(j) + n), p = T.Load(rows.Momentum(j) + n), width = T.All(lattice.Axes[j].Width);
            T momentumSpread = Spread(rows.P(j, 0) + n);
            Interval centres = Range(depth, q, default);
            Interval joint = Range(depth, p, T.Sqrt(twice * T.Max(width - momentumSpread, default)));
            supports[j] = new(
                centres.Centre,
                joint.Centre,
                Range(depth, q, T.Sqrt(twice * Spread(rows.Q(j, 0) + n))),
                Range(depth, p, T.Sqrt(twice * (momentumSpread + width))),
                joint);
            together &= centres.Length * centres.Length * T.Largest(T.IfLess(default, depth, momentumSpread, default)) < WidestRun
                || centres.Length < supports[j].Position.Length / 2;
        }

        return together;
    }

    /// <summary>Makes each lane that adds nothing a copy of one that does, with no amplitude, so that it stays finite.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Silence(double* record, T depth)
    {
        ThawedLayout layout = part.Target.Layout;
        int model = 0;
        while (!(record[(layout.Decay * T.Count) + model] < 0))
        {
            model++;
        }

        for (int row = 0; row < layout.Rows; row++)
        {
            double* lanes = record + (row * T.Count);
            bool amplitude = row == layout.Amplitude || row == layout.Amplitude + 1;
            T.Store(lanes, T.IfLess(default, depth, T.Load(lanes), T.All(amplitude ? 0 : lanes[model])));
        }
    }
}
