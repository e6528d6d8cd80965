using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>A factor's wave function: its values on the nodes of a window for each coordinate, in C order.</summary>
internal sealed record Wave(Window[] Windows, Complex[] Values)
{
    public double Cell => Windows.Aggregate(1.0, (cell, window) => cell * window.Spacing);

    /// <summary>ψ(0) on these windows.</summary>
    public static Wave Initial(Factor factor, Window[] windows)
    {
        var wave = new Wave(windows, new Complex[windows.Aggregate(1, (count, window) => count * window.Points)]);
        foreach (var (amplitude, packets) in factor.Start)
        {
            Complex[] product = [amplitude];
            foreach (var (window, packet) in windows.Zip(packets))
            {
                Complex[] line = [.. Enumerable.Range(0, window.Points).Select(j => packet.Value(window.Node(j)))];
                product = [.. product.SelectMany(a => line.Select(b => a * b))];
            }

            for (int i = 0; i < product.Length; i++)
            {
                wave.Values[i] += product[i];
            }
        }

        return wave;
    }

    public static double Squared(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    public int Stride(int axis) => axis + 1 < Windows.Length ? Windows[axis + 1].Points : 1;

    /// <summary>The probability at each node of one coordinate.</summary>
    public Marginal Positions(int axis) => new(Weights(Values, axis, Cell), Windows[axis].Start, Windows[axis].Spacing);

    /// <summary>The probability of each of one coordinate's wave numbers.</summary>
    public Marginal Momenta(int axis)
    {
        Window window = Windows[axis];
        double[] bySlot = Weights(Modes(axis), axis, Cell / window.Points);
        return new([.. bySlot[window.Slot(0)..], .. bySlot[..window.Slot(0)]], window.WaveNumber(0), 2 * Math.PI / window.Length);
    }

    /// <summary>The same function with more points, by zeros beyond the band.</summary>
    public Wave Refined(int axis, int points)
    {
        Window old = Windows[axis], fine = old.Refined(points);
        int offset = old.FirstMode - fine.FirstMode;
        Wave wave = Copy(axis, fine, Modes(axis), 1.0 / old.Points, rank => (old.Slot(rank), fine.Slot(rank + offset)));
        Stockham.Transform(wave.Values, points, Stride(axis), Stockham.Backward);
        return wave;
    }

    /// <summary>The same values, padded with zeros, on a window that begins some nodes later and has its band about k.</summary>
    public Wave Moved(int axis, int nodes, int points, double k)
    {
        Window old = Windows[axis];
        return Copy(axis, Window.Around(old.Node(nodes), old.Spacing, points, k), Values, 1, j => (j, j - nodes));
    }

    /// <summary>Σ w⁰ᵢ w¹ⱼ ψᵢⱼ.</summary>
    public Complex Contract(Complex[][] weights)
    {
        Complex total = 0;
        Complex[] last = weights[^1];
        for (int row = 0; row < Values.Length / last.Length; row++)
        {
            Complex sum = 0;
            for (int j = 0; j < last.Length; j++)
            {
                sum += last[j] * Values[(row * last.Length) + j];
            }

            total += weights.Length > 1 ? weights[0][row] * sum : sum;
        }

        return total;
    }

    /// <summary>|ψ|² on twice the points, which its band needs.</summary>
    public Wave Density()
    {
        Wave fine = Enumerable.Range(0, Windows.Length).Aggregate(this, (wave, a) => wave.Refined(a, 2 * Windows[a].Points));
        return fine with { Values = Array.ConvertAll(fine.Values, z => (Complex)Squared(z)) };
    }

    /// <summary>ψ on the product of these nodes, in C order.</summary>
    public Complex[] Sample(double[][] nodes)
    {
        // Each round interpolates the fastest axis and makes it the slowest.
        Complex[] values = Values;
        for (int axis = Windows.Length - 1; axis >= 0; axis--)
        {
            int n = Windows[axis].Points, lines = values.Length / n;
            var next = new Complex[lines * nodes[axis].Length];
            for (int line = 0; line < lines; line++)
            {
                var curve = new Interpolant(new([Windows[axis]], values[(line * n)..((line + 1) * n)]));
                for (int j = 0; j < nodes[axis].Length; j++)
                {
                    next[(j * lines) + line] = curve.Value(nodes[axis][j]);
                }
            }

            values = next;
        }

        return values;
    }

    private Complex[] Modes(int axis)
    {
        Complex[] modes = [.. Values];
        Stockham.Transform(modes, Windows[axis].Points, Stride(axis), Stockham.Forward);
        return modes;
    }

    private double[] Weights(Complex[] values, int axis, double scale)
    {
        int n = Windows[axis].Points, stride = Stride(axis);
        var weights = new double[n];
        for (int i = 0; i < values.Length;)
        {
            for (int j = 0; j < n; j++)
            {
                for (int q = 0; q < stride; q++)
                {
                    weights[j] += scale * Squared(values[i++]);
                }
            }
        }

        return weights;
    }

    private Wave Copy(int axis, Window window, Complex[] source, double scale, Func<int, (int From, int To)> places)
    {
        int n = Windows[axis].Points, stride = Stride(axis), blocks = source.Length / (n * stride);
        var values = new Complex[blocks * window.Points * stride];
        for (int j = 0; j < n; j++)
        {
            var (from, to) = places(j);
            for (int block = 0; block < blocks && to >= 0 && to < window.Points; block++)
            {
                for (int q = 0; q < stride; q++)
                {
                    values[(((block * window.Points) + to) * stride) + q] = scale * source[(((block * n) + from) * stride) + q];
                }
            }
        }

        return new([.. Windows.Select((old, a) => a == axis ? window : old)], values);
    }
}
