using System.Runtime.CompilerServices;
using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>Finds how functions on one grid are distributed along each axis, in position and in wave number.</summary>
internal sealed class Spectrum
{
    private readonly Band[] _axes;
    private readonly int[] _points;
    private readonly int[] _padded;
    private readonly Fft _fft;
    private readonly Block _buffer;

    public Spectrum(Band[] axes)
    {
        (_axes, _points, _padded) = (axes, new int[axes.Length], new int[axes.Length]);
        for (int j = 0; j < axes.Length; j++)
        {
            (_points[j], _padded[j]) = (axes[j].Points, Fft.Length(axes[j].Points));
        }

        _fft = Fft.Of(_padded);
        _buffer = new(1, _fft.Size);
    }

    /// <summary>The wave numbers to which <see cref="Distributions"/> refers on this axis, ascending.</summary>
    public static Band WaveNumbers(Band axis)
    {
        int length = Fft.Length(axis.Points);
        return new(axis.Momentum.Min, axis.Momentum.Length / length, length, 0);
    }

    /// <summary>A box outside which the marginal amplitudes are below this share of their peaks.</summary>
    public static PhaseBox Extent(Patch patch, double level)
    {
        var (position, momentum) = new Spectrum(patch.Axes).Distributions(patch.Values);
        return new(
            [.. patch.Axes.Select((axis, j) => Occupied(position[j], axis, level))],
            [.. patch.Axes.Select((axis, j) => Occupied(momentum[j], WaveNumbers(axis), level))]);
    }

    /// <summary>For each axis, the part of ‖ψ‖² at each of its points and at each of its <see cref="WaveNumbers"/>.</summary>
    public (double[][] Position, double[][] Momentum) Distributions(in Block envelope)
    {
        var patch = new Patch(_axes, envelope);
        var (position, momentum) = OfLayer(patch.Layer(0).Values);
        for (int a = 1; a < patch.Layers; a++)
        {
            var next = OfLayer(patch.Layer(a).Values);
            (position, momentum) = (Sums(position, next.Position), Sums(momentum, next.Momentum));
        }

        return (position, momentum);

        static double[][] Sums(double[][] a, double[][] b) => [.. a.Zip(b, (x, y) => x.Zip(y, (u, v) => u + v).ToArray())];
    }

    [MethodImpl(Lanes.Hot)]
    private (double[][] Position, double[][] Momentum) OfLayer(in Block envelope)
    {
        _buffer.Clear();
        int last = _points[^1];
        for (int row = 0; row < envelope.Rows / last; row++)
        {
            int start = Tensor.RowStart(row, _points, _padded), from = envelope.Offset + (row * last * envelope.Stride);
            for (int i = start; i < start + last; i++, from += envelope.Stride)
            {
                (_buffer.Re[i], _buffer.Im[i]) = (envelope.Re[from], envelope.Im[from]);
            }
        }

        double cell = Patch.CellOf(_axes);
        double[][] position = Marginals(_points, cell);
        _fft.Forward(_buffer, Workers.Serial);
        double[][] momentum = Marginals(_padded, cell / _fft.Size);
        for (int j = 0; j < momentum.Length; j++)
        {
            var (stored, frequencies, ascending) = (momentum[j], _fft.Frequencies(j), momentum[j] = new double[_padded[j]]);
            for (int i = 0; i < stored.Length; i++)
            {
                ascending[frequencies[i] + (stored.Length / 2)] = stored[i];
            }
        }

        return (position, momentum);
    }

    /// <summary>The range outside which the root of a distribution on an axis is below this share of its peak.</summary>
    public static Interval Occupied(double[] weights, Band axis, double level)
    {
        double least = weights.Max() * level * level;
        int first = Array.FindIndex(weights, weight => weight >= least);
        int last = Array.FindLastIndex(weights, weight => weight >= least);
        return axis.Between(first - 1, last + 1);
    }

    [MethodImpl(Lanes.Hot)]
    private double[][] Marginals(int[] lengths, double factor)
    {
        var marginals = new double[lengths.Length][];
        for (int j = 0; j < lengths.Length; j++)
        {
            marginals[j] = new double[lengths[j]];
        }

        double[] inner = marginals[^1];
        for (int row = 0; row < _fft.Size / _padded[^1]; row++)
        {
            double sum = 0;
            ReadOnlySpan<double> re = _buffer.Re.AsSpan(row * _padded[^1], inner.Length);
            ReadOnlySpan<double> im = _buffer.Im.AsSpan(row * _padded[^1]);
            for (int i = 0; i < re.Length; i++)
            {
                double weight = factor * ((re[i] * re[i]) + (im[i] * im[i]));
                inner[i] += weight;
                sum += weight;
            }

            // Rows of padding are zero, and lie beyond the marginals.
            for (int j = lengths.Length - 2, rest = row; j >= 0 && sum != 0; rest /= _padded[j--])
            {
                marginals[j][rest % _padded[j]] += sum;
            }
        }

        return marginals;
    }
}
