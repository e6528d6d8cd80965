using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>H = ½k² + min(W, ceiling) on a wave's windows, and exp(−iHt) as a Chebyshev series, which has no time step.</summary>
internal sealed class GridHamiltonian
{
    private readonly double[] _kinetic;
    private readonly double[] _potential;
    private readonly Complex[] _modes;
    private readonly Complex[] _scratch;
    private readonly double _centre;

    public GridHamiltonian(Factor factor, Window[] windows, double ceiling)
    {
        Windows = windows;
        int last = windows[^1].Points, count = windows.Length > 1 ? windows[0].Points * last : last;
        (_kinetic, _potential, _modes, _scratch) = (new double[count], new double[count], new Complex[count], new Complex[count]);
        Window first = windows[0], second = windows.Length > 1 ? windows[1] : new(0, 1, 1, 0);
        for (int i = 0; i < first.Points; i++)
        {
            for (int j = 0; j < second.Points; j++)
            {
                double k = first.WaveNumber(i), l = second.WaveNumber(j);
                _kinetic[(first.Slot(i) * second.Points) + second.Slot(j)] = ((k * k) + (l * l)) / 2;
                _potential[(i * second.Points) + j] = Math.Min(factor.Potential(first.Node(i), second.Node(j)), ceiling);
            }
        }

        double lowest = _kinetic.Min() + _potential.Min(), highest = _kinetic.Max() + _potential.Max();
        (_centre, Radius) = ((highest + lowest) / 2, (highest - lowest) / 2);
    }

    public Window[] Windows { get; }

    /// <summary>Half the length of an interval that holds the spectrum.</summary>
    public double Radius { get; }

    /// <summary>About the number of terms that a time needs.</summary>
    public double Terms(double time) => (Radius * time) + (10 * Math.Cbrt(Radius * time)) + 4;

    /// <summary>⟨H⟩ and ‖(H − ⟨H⟩)ψ‖ of a unit state.</summary>
    public (double Mean, double Sigma) Moments(Wave wave)
    {
        // The centre of the spectrum may be huge, and subtracting it would cost digits.
        var image = new Complex[wave.Values.Length];
        Recur(wave.Values, image, 1, 0);
        double mean = wave.Values.Zip(image, (a, b) => (Complex.Conjugate(a) * b).Real).Sum() / wave.Values.Sum(Wave.Squared);
        return (mean, Math.Sqrt(wave.Cell * wave.Values.Zip(image, (a, b) => Wave.Squared(b - (mean * a))).Sum()));
    }

    /// <summary>
    /// exp(−iHt) = exp(−i·centre·t) Σ (2 − δₙ₀) (−i)ⁿ Jₙ(radius·t) Tₙ((H − centre)/radius), up to terms below the cut.
    /// </summary>
    public Wave Propagate(Wave wave, double time, double cut)
    {
        double[] bessel = Bessel(Radius * time);
        Complex phase = Complex.FromPolarCoordinates(1, -_centre * time), first = phase * bessel[0];
        Complex[] current = [.. wave.Values], other = new Complex[current.Length];
        Complex[] sum = Array.ConvertAll(current, z => first * z);
        int last = Array.FindLastIndex(bessel, value => Math.Abs(value) > cut);
        for (int n = 1; n <= last; n++)
        {
            Recur(current, other, (n == 1 ? 1 : 2) / Radius, _centre);
            (current, other) = (other, current);
            phase *= -Complex.ImaginaryOne;
            Complex weight = 2 * bessel[n] * phase;
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] += weight * current[i];
            }
        }

        return wave with { Values = sum };
    }

    // Miller's recurrence from far above the argument, normalised by J₀ + 2 Σ J₂ₙ = 1.
    private static double[] Bessel(double x)
    {
        var j = new double[(int)(x + (16 * Math.Cbrt(x))) + 16];
        j[^2] = 1e-200;
        for (int n = j.Length - 2; n > 0; n--)
        {
            j[n - 1] = (2 * n / x * j[n]) - j[n + 1];
        }

        double norm = (2 * j.Where((_, n) => n % 2 == 0).Sum()) - j[0];
        return Array.ConvertAll(j, value => value / norm);
    }

    // other ← scale·(H − centre)·current − other.
    private void Recur(Complex[] current, Complex[] other, double scale, double centre)
    {
        Complex[] modes = _modes;
        double[] kinetic = _kinetic, potential = _potential;
        double perPoint = scale / modes.Length;
        current.CopyTo(modes, 0);
        Transform(Stockham.Forward);
        for (int i = 0; i < modes.Length; i++)
        {
            modes[i] *= perPoint * kinetic[i];
        }

        Transform(Stockham.Backward);
        for (int i = 0; i < modes.Length; i++)
        {
            other[i] = modes[i] + (scale * (potential[i] - centre) * current[i]) - other[i];
        }
    }

    private void Transform(int sign)
    {
        int stride = _modes.Length;
        foreach (Window window in Windows)
        {
            stride /= window.Points;
            Stockham.Transform(_modes, window.Points, stride, sign, _scratch);
        }
    }
}
