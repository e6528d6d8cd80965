using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Gaussians;

/// <summary>g(x) = (πε)^(−d/4) det(Im C)^(1/4) exp(i/ε [½ yᵀCy + pᵀy]) with y = x − q: a Gaussian of unit norm.</summary>
public sealed class GaussianPacket : WaveFunction
{
    private readonly double[] _position;
    private readonly double[] _momentum;
    private readonly WidthMatrix _width;
    private readonly double _peak;

    /// <summary>A packet with the width matrix C = i·<paramref name="imC"/>·Id.</summary>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "A number and a matrix as the width can never be confused.")]
    public GaussianPacket(IReadOnlyList<double> position, IReadOnlyList<double> momentum, double imC = 1, double epsilon = 1)
        : this(position, momentum, WidthMatrix.Of(position.Select(_ => new Complex(0, imC))), epsilon)
    {
    }

    /// <summary>A packet with a full width matrix C: complex symmetric, with a positive definite imaginary part.</summary>
    public GaussianPacket(IReadOnlyList<double> position, IReadOnlyList<double> momentum, Complex[,] width, double epsilon)
        : this(position, momentum, WidthMatrix.Of(width), epsilon)
    {
    }

    private GaussianPacket(IReadOnlyList<double> position, IReadOnlyList<double> momentum, WidthMatrix width, double epsilon)
        : base(position.Count, epsilon)
    {
        int d = Dimension;
        if (d == 0 || momentum.Count != d || width.Size != d)
        {
            throw new ArgumentException($"The position has {d} entries, the momentum {momentum.Count} and the width "
                + $"{width.Size} × {width.Size}: all must match the number of coordinates.");
        }

        if (!position.Concat(momentum).All(double.IsFinite))
        {
            throw new ArgumentException("The position and the momentum must be finite.");
        }

        (_position, _momentum, _width) = ([.. position], [.. momentum], width);
        _peak = Math.Exp((LogDetImC - (d * Math.Log(Math.PI * epsilon))) / 4);
    }

    /// <summary>The centre q.</summary>
    public IReadOnlyList<double> Position => _position;

    /// <summary>The mean momentum p.</summary>
    public IReadOnlyList<double> Momentum => _momentum;

    /// <summary>A copy of the width matrix C.</summary>
    public Complex[,] Width => _width.ToArray();

    /// <inheritdoc/>
    public override double Norm => 1;

    internal double LogDetImC => _width.LogDetIm;

    internal WidthMatrix Shape => _width;

    /// <summary>A product of one Gaussian for each coordinate: a packet whose width matrix has only this diagonal.</summary>
    public static GaussianPacket Product(
        IReadOnlyList<double> position, IReadOnlyList<double> momentum, IReadOnlyList<Complex> widths, double epsilon) =>
        new(position, momentum, WidthMatrix.Of(widths), epsilon);

    /// <inheritdoc/>
    public override Complex Value(ReadOnlySpan<double> x) => Envelope(x, 1);

    /// <summary>⟨this|other⟩ in closed form.</summary>
    public Complex Overlap(GaussianPacket other) =>
        _width.IsDiagonal && other._width.IsDiagonal && Dimension == other.Dimension && Epsilon == other.Epsilon
            ? OverlapOfProducts(other)
            : new GaussianOverlap(this, other).At(_position, _momentum);

    internal bool HasShapeOf(GaussianPacket other) => Epsilon == other.Epsilon && _width.Matches(other._width);

    /// <summary>The standard deviations of position and of momentum along each coordinate.</summary>
    internal (double[] Position, double[] Momentum) Deviations() => (
        Array.ConvertAll(_width.Spreads, spread => Math.Sqrt(Epsilon * spread.Position / 2)),
        Array.ConvertAll(_width.Spreads, spread => Math.Sqrt(Epsilon * spread.Momentum / 2)));

    internal override GaussianPacket Rescale(IReadOnlyList<double> lengths) => new(
        [.. _position.Select((q, j) => q / lengths[j])],
        [.. _momentum.Select((p, j) => p * lengths[j] / Epsilon)],
        _width.Rescale(lengths, Epsilon),
        1);

    internal override GaussianPacket From(IReadOnlyList<double> origin) =>
        new([.. _position.Select((q, j) => q - origin[j])], _momentum, _width, Epsilon);

    internal override PhaseBox Extent(double level)
    {
        double reach = 2 * Math.Sqrt(-Math.Log(level));
        var (position, momentum) = Deviations();
        return new(
            [.. _position.Select((q, j) => Interval.Around(q, reach * position[j]))],
            [.. _momentum.Select((p, j) => Interval.Around(p, reach * momentum[j]))]);
    }

    internal override IReadOnlyList<Patch> Patches(double level) => [ToPatch(1, level)];

    internal Patch ToPatch(Complex amplitude, double level)
    {
        PhaseBox box = Extent(level);
        var patch = new Patch([.. box.Position.Zip(box.Momentum, (q, p) => Band.Covering(q, p))]);
        amplitude *= Complex.FromPolarCoordinates(
            1, patch.Axes.Select((axis, j) => _momentum[j] * (axis.Origin - _position[j])).Sum());
        Span<double> x = stackalloc double[Dimension];
        Block values = patch.Values;
        for (int i = 0; i < values.Rows; i++)
        {
            Patch.Point(patch.Axes, i, x);
            values[i, 0] = amplitude * Envelope(x, 0);
        }

        return patch;
    }

    // The formula of GaussianOverlap, one coordinate at a time. Equal widths leave no factor before the exponential.
    private Complex OverlapOfProducts(GaussianPacket ket)
    {
        ReadOnlySpan<Complex> first = _width.Diagonal, second = ket._width.Diagonal;
        Complex phase = 0, logFactor = 0;
        for (int j = 0; j < first.Length; j++)
        {
            double shift = ket._position[j] - _position[j];
            Complex conjugate = Complex.Conjugate(first[j]), sum = second[j] - conjugate, bent = conjugate * shift;
            Complex b = ket._momentum[j] - _momentum[j] - bent;
            phase -= (((bent / 2) + _momentum[j]) * shift) + (b * (b / sum) / 2);
            if (first[j] != second[j])
            {
                double mean = Math.Sqrt(first[j].Imaginary) * Math.Sqrt(second[j].Imaginary);
                logFactor -= Complex.Log(-Complex.ImaginaryOne * sum / (2 * mean)) / 2;
            }
        }

        return Complex.Exp(logFactor + (Complex.ImaginaryOne * phase / Epsilon));
    }

    private Complex Envelope(ReadOnlySpan<double> x, double shareOfMomentum)
    {
        Complex phase = 0;
        for (int i = 0; i < Dimension; i++)
        {
            Complex slope = shareOfMomentum * _momentum[i];
            var (first, end) = _width.IsDiagonal ? (i, i + 1) : (0, Dimension);
            for (int j = first; j < end; j++)
            {
                slope += _width[i, j] * ((x[j] - _position[j]) / 2);
            }

            phase += slope * (x[i] - _position[i]);
        }

        return _peak * Complex.Exp(Complex.ImaginaryOne * phase / Epsilon);
    }
}
