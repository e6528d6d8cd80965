using System.Numerics;
using System.Runtime.CompilerServices;
using FftFlat;

namespace Tstg.Numerics;

/// <summary>
/// X[m] = Σ x[n] exp(−2πi m·n/N) in place on a tensor in C order whose sides are powers of two, and its inverse.
/// </summary>
internal sealed class Fft
{
    /// <summary>Entries in one thread's share of a pass over a tensor; less is not worth waking a thread for.</summary>
    public const int Chunk = 4096;

    // Strided lines are copied out this many at a time, so that whole cache lines are used.
    private const int Bundle = 8;

    private readonly int[] _shape;
    private readonly Workers _workers;
    private readonly FastFourierTransform?[,] _plans;
    private readonly Complex[]?[,] _lines;

    public Fft(int[] shape, Workers workers)
    {
        (_shape, _workers, Size) = (shape, workers, Tensor.Size(shape));
        _plans = new FastFourierTransform[shape.Length, workers.Count];
        _lines = new Complex[shape.Length, workers.Count][];
    }

    public int Size { get; }

    /// <summary>The least length that can be transformed and holds this many points.</summary>
    public static int Length(int points) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(points, 2));

    /// <summary>The signed frequency, from −length/2 up, that is stored at this index.</summary>
    public static int Frequency(int index, int length) => index < length / 2 ? index : index - length;

    public void Forward(Complex[] values) => Transform(values, inverse: false);

    public void Inverse(Complex[] values) => Transform(values, inverse: true);

    private static void Line(FastFourierTransform plan, Span<Complex> line, bool inverse)
    {
        if (inverse)
        {
            plan.Inverse(line);
        }
        else
        {
            plan.Forward(line);
        }
    }

    private void Transform(Complex[] values, bool inverse)
    {
        if (_shape.Length == 1)
        {
            Line(Plan(0, 0), values, inverse);
            return;
        }

        for (int axis = _shape.Length - 1, stride = 1; axis >= 0; stride *= _shape[axis--])
        {
            Pass(values, axis, stride, inverse);
        }
    }

    private FastFourierTransform Plan(int axis, int worker) => _plans[axis, worker] ??= new(_shape[axis]);

    private void Pass(Complex[] values, int axis, int stride, bool inverse)
    {
        int length = _shape[axis], lines = Size / length, share = Math.Min(lines, Math.Max(Bundle, Chunk / length));
        _workers.For(lines / share, (task, worker) =>
        {
            for (int line = task * share; line < (task + 1) * share; line += Math.Min(Bundle, stride))
            {
                Span<Complex> from = values.AsSpan((line / stride * stride * length) + (line % stride));
                if (stride == 1)
                {
                    Line(Plan(axis, worker), from[..length], inverse);
                }
                else
                {
                    Strided(Plan(axis, worker), from, stride, _lines[axis, worker] ??= new Complex[Bundle * length], inverse);
                }
            }
        });
    }

    [MethodImpl(Lanes.Hot)]
    private static void Strided(FastFourierTransform plan, Span<Complex> values, int stride, Span<Complex> lines, bool inverse)
    {
        int length = lines.Length / Bundle, count = Math.Min(Bundle, stride);
        for (int i = 0; i < length; i++)
        {
            for (int line = 0; line < count; line++)
            {
                lines[(line * length) + i] = values[(i * stride) + line];
            }
        }

        for (int line = 0; line < count; line++)
        {
            Line(plan, lines.Slice(line * length, length), inverse);
        }

        for (int i = 0; i < length; i++)
        {
            for (int line = 0; line < count; line++)
            {
                values[(i * stride) + line] = lines[(line * length) + i];
            }
        }
    }
}
