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
    private readonly Complex[,] _width;
    private readonly double _peak;

    /// <summary>A packet with the width matrix C = i·<paramref name="imC"/>·Id.</summary>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "A number and a matrix as the width can never be confused.")]
    public GaussianPacket(IReadOnlyList<double> position, IReadOnlyList<double> momentum, double imC = 1, double epsilon = 1)
        : this(position, momentum, SmallMatrix.Create(position.Count, (i, j) => new Complex(0, i == j ? imC : 0)), epsilon)
    {
    }

    /// <summary>A packet with a full width matrix C: complex symmetric, with a positive definite imaginary part.</summary>
    public GaussianPacket(IReadOnlyList<double> position, IReadOnlyList<double> momentum, Complex[,] width, double epsilon)
        : base(position.Count, epsilon)
    {
        int d = Dimension;
        if (d == 0 || momentum.Count != d || width.GetLength(0) != d || width.GetLength(1) != d)
        {
            throw new ArgumentException($"The position has {d} entries, the momentum {momentum.Count} and the width "
                + $"{width.GetLength(0)} × {width.GetLength(1)}: all must match the number of coordinates.");
        }

        if (!position.Concat(momentum).All(double.IsFinite))
        {
            throw new ArgumentException("The position and the momentum must be finite.");
        }

        (_position, _momentum, _width) = ([.. position], [.. momentum], Symmetric(width));
        Complex[,] root = SmallMatrix.Cholesky(SmallMatrix.ImaginaryPart(_width));
        if (!Enumerable.Range(0, d).All(j => root[j, j].Real > 0 && Complex.IsFinite(root[j, j])))
        {
            throw new ArgumentException("The imaginary part of the width must be positive definite.", nameof(width));
        }

        LogDetImC = Enumerable.Range(0, d).Sum(j => 2 * Math.Log(root[j, j].Real));
        _peak = Math.Exp((LogDetImC - (d * Math.Log(Math.PI * epsilon))) / 4);
    }

    /// <summary>The centre q.</summary>
    public IReadOnlyList<double> Position => _position;

    /// <summary>The mean momentum p.</summary>
    public IReadOnlyList<double> Momentum => _momentum;

    /// <summary>A copy of the width matrix C.</summary>
    public Complex[,] Width => (Complex[,])_width.Clone();

    /// <inheritdoc/>
    public override double Norm => 1;

    internal double LogDetImC { get; }

    /// <inheritdoc/>
    public override Complex Value(ReadOnlySpan<double> x) => Envelope(x, 1);

    /// <summary>⟨this|other⟩ in closed form.</summary>
    public Complex Overlap(GaussianPacket other) => new GaussianOverlap(this, other).At(_position, _momentum);

    internal bool HasShapeOf(GaussianPacket other) =>
        Epsilon == other.Epsilon && _width.Cast<Complex>().SequenceEqual(other._width.Cast<Complex>());

    /// <summary>The standard deviations of position and of momentum along each coordinate.</summary>
    internal (double[] Position, double[] Momentum) Deviations()
    {
        Complex[,] position = SmallMatrix.Invert(SmallMatrix.ImaginaryPart(_width)).Inverse;
        Complex[,] conjugate = SmallMatrix.Create(Dimension, (i, j) => Complex.Conjugate(_width[i, j]));
        Complex[,] momentum = SmallMatrix.Multiply(SmallMatrix.Multiply(_width, position), conjugate);
        return (Roots(position), Roots(momentum));

        double[] Roots(Complex[,] m) => [.. Enumerable.Range(0, Dimension).Select(j => Math.Sqrt(Epsilon * m[j, j].Real / 2))];
    }

    internal override GaussianPacket Rescale(IReadOnlyList<double> lengths) => new(
        [.. _position.Select((q, j) => q / lengths[j])],
        [.. _momentum.Select((p, j) => p * lengths[j] / Epsilon)],
        SmallMatrix.Create(Dimension, (i, j) => _width[i, j] * (lengths[i] * lengths[j] / Epsilon)),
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

    private static Complex[,] Symmetric(Complex[,] width) => SmallMatrix.Create(width.GetLength(0), (i, j) =>
        (width[i, j] - width[j, i]).Magnitude <= 1e-9 * Math.Sqrt(width[i, i].Magnitude * width[j, j].Magnitude)
            ? (width[i, j] + width[j, i]) / 2
            : throw new ArgumentException(
                $"The width must be finite and symmetric; see its entry ({i + 1}, {j + 1}).", nameof(width)));

    private Complex Envelope(ReadOnlySpan<double> x, double shareOfMomentum)
    {
        Complex phase = 0;
        for (int i = 0; i < Dimension; i++)
        {
            Complex slope = shareOfMomentum * _momentum[i];
            for (int j = 0; j < Dimension; j++)
            {
                slope += _width[i, j] * ((x[j] - _position[j]) / 2);
            }

            phase += slope * (x[i] - _position[i]);
        }

        return _peak * Complex.Exp(Complex.ImaginaryOne * phase / Epsilon);
    }
}
