using System.Runtime.CompilerServices;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Propagation.Slicing;

/// <summary>‖rψ‖ for the unresolved part r of the potential: an error per unit time.</summary>
/// <param name="Rate">That norm.</param>
/// <param name="Worst">The point that adds most to it.</param>
/// <param name="Axis">The direction looked in.</param>
/// <param name="Spacing">The grid's spacing along it.</param>
internal readonly record struct Rough(double Rate, double[] Worst, int Axis, double Spacing);

/// <summary>
/// Finds what a grid misses of the potential: kinks, poles and narrow features. The central difference of order 32, divided by
/// 2³², passes a wave of number k with the factor sin³²(kh/2), so it is blind to whatever the spacing h resolves well.
/// </summary>
internal sealed class PotentialRoughness(Potential potential)
{
    private const int Order = 32;
    private const int Batch = Scouts.Count;

    // The differences see only some bands of what is unresolved, and the spectrum of a kink falls slowly.
    private const double Safety = 4;

    // What matters is the waves that a grid mistakes for slow ones, from about 1.3π/h on; slower ones are resolved or show at the
    // edge of its band. Each difference is also blind at the multiples of its own 2π/h, so several unrelated ones are used.
    private static readonly double[] Spacings = [0.71, 0.53, 0.37];

    private readonly double[] _points = new double[potential.Dimension * Batch];
    private readonly double[] _values = new double[Batch];
    private readonly double[] _sums = new double[Batch];
    private readonly double[] _sizes = new double[Batch];

    /// <summary>r² at a batch of points, along one axis. The shuffle, in [0, 1), shifts the stencils.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Squares(ReadOnlySpan<double> points, int axis, double spacing, double shuffle, Span<double> squares)
    {
        // No potential can scatter more out of a grid than the grid's own highest energy, which also stands in
        // for a value that is not finite.
        double ceiling = Math.Pow(Math.PI / spacing, 2) / 2;
        points.CopyTo(_points);
        squares.Clear();
        Span<double> moved = _points.AsSpan(axis * Batch, Batch), sums = _sums, sizes = _sizes, values = _values;
        ReadOnlySpan<double> centres = points.Slice(axis * Batch, Batch);
        foreach (double share in Spacings)
        {
            sums.Clear();
            sizes.Clear();
            double weight = Math.ScaleB(1, -Order);
            for (int k = 0; k <= Order; weight *= -(Order - k) / (k + 1.0), k++)
            {
                for (int n = 0; n < Batch; n++)
                {
                    moved[n] = centres[n] + (share * spacing * (k - (Order / 2) - 0.5 + shuffle + (n / (double)Batch) - 0.5));
                }

                potential.Values(_points, Batch, values);
                for (int n = 0; n < Batch; n++)
                {
                    double term = weight * (double.IsFinite(values[n]) ? values[n] : ceiling);
                    (sums[n], sizes[n]) = (sums[n] + term, sizes[n] + Math.Abs(term));
                }
            }

            for (int n = 0; n < Batch; n++)
            {
                double rough = Safety * Math.Max(Math.Abs(sums[n]) - (1e-15 * sizes[n]), 0);
                squares[n] += rough < ceiling ? rough * rough : ceiling * ceiling;
            }
        }
    }

    /// <summary>Moves a point along an axis to the roughest place within a stencil's reach, by looking ever closer.</summary>
    public double[] Pinpoint(double[] point, int axis, double spacing)
    {
        double[] points = [.. point.SelectMany(x => Enumerable.Repeat(x, Batch))], squares = new double[Batch];
        for (int zoom = 0; zoom < 3; zoom++, spacing /= 8)
        {
            for (int n = 0; n < Batch; n++)
            {
                points[(axis * Batch) + n] = point[axis] + ((n - (Batch / 2)) * spacing / 2);
            }

            Squares(points, axis, spacing / 4, 0.5, squares);
            point[axis] = squares.Max() > 0 ? points[(axis * Batch) + Array.IndexOf(squares, squares.Max())] : point[axis];
        }

        // The digits below the last spacing mean nothing.
        double unit = Math.Pow(10, Math.Ceiling(Math.Log10(8 * spacing)));
        point[axis] = (Math.Round(point[axis] / unit) * unit) + 0.0;
        return point;
    }

    /// <summary>‖rψ‖ for the state that the scouts stand for; the index of the worst scout comes with it.</summary>
    public (double Rate, int Worst) Under(Scouts scouts, int axis, double spacing, double shuffle)
    {
        Span<double> squares = stackalloc double[Batch];
        Squares(scouts.Positions, axis, spacing, shuffle, squares);
        double sum = 0;
        int worst = 0;
        for (int n = 0; n < Batch; n++)
        {
            sum += squares[n] *= scouts.Weights[n];
            worst = squares[n] > squares[worst] ? n : worst;
        }

        return (Math.Sqrt(sum), worst);
    }
}
