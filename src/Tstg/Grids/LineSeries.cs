using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>
/// Evaluates a long patch of one coordinate anywhere, at a cost that does not grow with its length. Its spectrum is divided by
/// that of a Gaussian and put on a grid twice as fine, so that summing a few Gaussians around a point gives the function there.
/// The series is periodic, over a stretch that is padded with zeros, which differs from the sinc series only by what lies at the
/// ends. A ring needs no padding.
/// </summary>
internal sealed class LineSeries
{
    // The fine points to each side, and the Gaussian's variance in their units. Its cut and its alias are then both 3e-15.
    private const int Taps = 16;
    private const double Variance = 2 * Taps / (3 * Math.PI);

    // Below these sizes the matrix of the sinc series is cheaper.
    private const int FewestPoints = 192;
    private const int FewestNodes = 48;

    private static readonly double[] Bell =
        [.. Enumerable.Range(1 - Taps, 2 * Taps).Select(n => Math.Exp(-n * n / (2 * Variance)) / Math.Sqrt(Math.Tau * Variance))];

    private readonly Band _axis;
    private readonly Block _fine;

    /// <summary>The part of a patch with wave numbers in a range.</summary>
    public LineSeries(Patch patch, Interval pass)
    {
        _axis = patch.Axes[0];
        int length = _axis.IsClosed ? _axis.Points : Fft.Length((2 * Taps) + (1.125 * _axis.Points));
        var (coarse, fine, spectrum) = (Fft.Of(length), Fft.Of(2 * length), new Block(length, 1));
        Blas.Add(1, patch.Values, spectrum.RowRange(0, _axis.Points));
        coarse.Forward(spectrum, Workers.Serial);
        var ascending = new Complex[length];
        for (int i = 0; i < length; i++)
        {
            int m = coarse.Frequencies(0)[i];
            double k = _axis.Carrier + (m * _axis.Momentum.Length / length), angle = Math.PI * m / length;
            bool passes = pass == _axis.Momentum || (k >= pass.Min && k <= pass.Max);
            ascending[m + (length / 2)] = passes ? Math.Exp(Variance * angle * angle / 2) / length * spectrum[i, 0] : 0;
        }

        _fine = BlockAlgebra.Create(2 * length, 1, (i, _) =>
            fine.Frequencies(0)[i] + (length / 2) is >= 0 and var at && at < length ? ascending[at] : 0);
        fine.Inverse(_fine, Workers.Serial);
    }

    public static bool IsWorthwhile(Patch patch, int nodes) =>
        patch.Axes is [{ Points: >= FewestPoints } axis] && nodes >= FewestNodes
        && (!axis.IsClosed || Fft.Length(axis.Points) == axis.Points);

    /// <summary>The function at some nodes, times exp(−ik(x − origin)) for the wave number and origin of a carrier.</summary>
    [MethodImpl(Lanes.Hot)]
    public Block At(double[] nodes, double carrier = 0, double origin = 0)
    {
        var values = new Block(nodes.Length, 1);
        for (int i = 0; i < nodes.Length; i++)
        {
            double x = _axis.Period is { } period ? Ring.Fold(period, nodes[i]) : nodes[i];
            double cells = 2 * (x - _axis.Origin) / _axis.Spacing, below = Math.Floor(cells), offset = cells - below;
            if (cells < -2 || cells > 2 * _axis.Points)
            {
                continue;
            }

            double factor = Math.Exp(offset * (1 - Taps - (offset / 2)) / Variance), step = Math.Exp(offset / Variance), re = 0;
            double im = 0;
            for (int n = 0, at = (int)below + 1 - Taps; n < 2 * Taps; n++, at++, factor *= step)
            {
                int point = at < 0 ? at + _fine.Rows : at < _fine.Rows ? at : at - _fine.Rows;
                (re, im) = (re + (factor * Bell[n] * _fine.Re[point]), im + (factor * Bell[n] * _fine.Im[point]));
            }

            double phase = ((_axis.Carrier - carrier) * (nodes[i] - _axis.Origin)) + (carrier * (origin - _axis.Origin));
            values[i, 0] = new Complex(re, im) * Complex.FromPolarCoordinates(1, phase);
        }

        return values;
    }
}
