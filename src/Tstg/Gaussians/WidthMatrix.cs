using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Gaussians;

/// <summary>
/// The matrix C of a Gaussian: complex symmetric, with a positive definite imaginary part. A diagonal one holds only its
/// diagonal, so that a product of d Gaussians costs d operations and not d³.
/// </summary>
internal sealed class WidthMatrix
{
    private readonly Complex[] _diagonal;
    private readonly Complex[,]? _full;
    private (double Position, double Momentum)[]? _spreads;

    private WidthMatrix(Complex[] diagonal, Complex[,]? width)
    {
        (_diagonal, _full) = (diagonal, width);
        Complex[,]? lower = width is null ? null : SmallMatrix.Cholesky(SmallMatrix.ImaginaryPart(width));
        for (int j = 0; j < Size; j++)
        {
            Complex root = lower?[j, j] ?? Math.Sqrt(diagonal[j].Imaginary);
            LogDetIm += root.Real > 0 && Complex.IsFinite(root)
                ? 2 * Math.Log(root.Real)
                : throw new ArgumentException("The imaginary part of the width must be positive definite.", nameof(width));
        }
    }

    public int Size => _diagonal.Length;

    public bool IsDiagonal => _full is null;

    public ReadOnlySpan<Complex> Diagonal => _diagonal;

    /// <summary>log det Im C.</summary>
    public double LogDetIm { get; }

    /// <summary>The diagonals of (Im C)⁻¹ and C (Im C)⁻¹ C̄: the variances of position and momentum, over ε/2.</summary>
    public (double Position, double Momentum)[] Spreads => _spreads ??= FindSpreads();

    public Complex this[int i, int j] => i == j ? _diagonal[i] : _full?[i, j] ?? 0;

    public static WidthMatrix Of(IEnumerable<Complex> width) =>
        new([.. width.Select((entry, j) => Complex.IsFinite(entry) ? entry : throw Unfit(j, j, nameof(width)))], null);

    public static WidthMatrix Of(Complex[,] width)
    {
        int d = width.GetLength(0);
        if (width.GetLength(1) != d)
        {
            throw new ArgumentException(
                $"The width is {d} × {width.GetLength(1)}: both must match the number of coordinates.", nameof(width));
        }

        if (Enumerable.Range(0, d).All(i => Enumerable.Range(0, i).All(j => width[i, j] == 0 && width[j, i] == 0)))
        {
            return Of(Enumerable.Range(0, d).Select(j => width[j, j]));
        }

        Complex[,] symmetric = SmallMatrix.Create(d, (i, j) =>
            (width[i, j] - width[j, i]).Magnitude <= 1e-9 * Math.Sqrt(width[i, i].Magnitude * width[j, j].Magnitude)
                ? (width[i, j] + width[j, i]) / 2
                : throw Unfit(i, j, nameof(width)));
        return new([.. Enumerable.Range(0, d).Select(j => symmetric[j, j])], symmetric);
    }

    public Complex[,] ToArray() => SmallMatrix.Create(Size, (i, j) => this[i, j]);

    /// <summary>Cᵢⱼ·lᵢ·lⱼ/ε.</summary>
    public WidthMatrix Rescale(IReadOnlyList<double> lengths, double epsilon) => _full is null
        ? Of(_diagonal.Select((entry, j) => entry * (lengths[j] * lengths[j] / epsilon)))
        : Of(SmallMatrix.Create(Size, (i, j) => _full[i, j] * (lengths[i] * lengths[j] / epsilon)));

    public bool Matches(WidthMatrix other)
    {
        bool same = IsDiagonal == other.IsDiagonal && Diagonal.SequenceEqual(other.Diagonal);
        for (int i = 0; same && _full is not null && i < Size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                same &= _full[i, j] == other._full![i, j];
            }
        }

        return same;
    }

    private static ArgumentException Unfit(int i, int j, string parameter) =>
        new($"The width must be finite and symmetric; see its entry ({i + 1}, {j + 1}).", parameter);

    private (double, double)[] FindSpreads()
    {
        if (_full is null)
        {
            return Array.ConvertAll(_diagonal, c => (1 / c.Imaginary, (c * (1 / c.Imaginary) * Complex.Conjugate(c)).Real));
        }

        Complex[,] position = SmallMatrix.Invert(SmallMatrix.ImaginaryPart(_full)).Inverse;
        Complex[,] left = SmallMatrix.Multiply(_full, position);
        return [.. Enumerable.Range(0, Size).Select(j =>
            (position[j, j].Real, Enumerable.Range(0, Size).Sum(k => (left[j, k] * Complex.Conjugate(_full[k, j])).Real)))];
    }
}
