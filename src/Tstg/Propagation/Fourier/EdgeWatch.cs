using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;

namespace Tstg.Propagation.Fourier;

/// <summary>The largest norms seen on the rim of a periodic grid: the outer sixteenth at each end of each axis.</summary>
internal sealed class EdgeWatch(FourierGrid grid)
{
    /// <summary>An axis is this many times as long as the rim at one of its ends.</summary>
    public const int Rims = 16;

    /// <summary>On the rim in position, for each axis.</summary>
    public double[] Position { get; } = new double[grid.Axes.Length];

    /// <summary>On the rim in wave number, for each axis.</summary>
    public double[] Momentum { get; } = new double[grid.Axes.Length];

    /// <summary>On the points where the potential is not finite.</summary>
    public double Undefined { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Density(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Weight(ReadOnlySpan<Complex> values)
    {
        double sum = 0;
        foreach (Complex value in values)
        {
            sum += Density(value);
        }

        return sum;
    }

    /// <summary>Σ |values|² over <paramref name="count"/> layers across an axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Layers(Complex[] values, Band[] axes, int axis, int first, int count)
    {
        int stride = Patch.Size(axes.AsSpan(axis + 1));
        double sum = 0;
        for (int start = first * stride; start < values.Length; start += axes[axis].Points * stride)
        {
            sum += Weight(values.AsSpan(start, count * stride));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SeePoints(Complex[] values)
    {
        Band[] axes = grid.Axes;
        double cell = Patch.CellOf(axes), undefined = 0;
        for (int j = 0; j < axes.Length; j++)
        {
            int rim = axes[j].Points / Rims;
            double weight = Layers(values, axes, j, 0, rim) + Layers(values, axes, j, axes[j].Points - rim, rim);
            Position[j] = Math.Max(Position[j], Math.Sqrt(cell * weight));
        }

        foreach (int i in grid.Undefined)
        {
            undefined += Density(values[i]);
        }

        Undefined = Math.Max(Undefined, Math.Sqrt(cell * undefined));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SeeSpectrum(Complex[] spectrum)
    {
        Band[] axes = grid.Axes;
        for (int j = 0; j < axes.Length; j++)
        {
            int rim = axes[j].Points / Rims;
            double weight = Layers(spectrum, axes, j, (axes[j].Points / 2) - rim, 2 * rim);
            Momentum[j] = Math.Max(Momentum[j], Math.Sqrt(Patch.CellOf(axes) * weight / spectrum.Length));
        }
    }
}
