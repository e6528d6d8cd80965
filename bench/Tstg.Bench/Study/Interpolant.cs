using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>
/// A wave in one coordinate at any point: the carrier times a local polynomial through the oversampled envelope. The error is
/// about (π / 2·Oversampling)^Order of the amplitude at the edge of the band, and far less inside.
/// </summary>
internal sealed class Interpolant
{
    private const int Oversampling = 8;
    private const int Order = 16;

    // The barycentric weights of equal steps, (−1)ʲ (Order − 1 choose j).
    private static readonly double[] Barycentric =
        [.. Enumerable.Range(0, Order).Select(j => Enumerable.Range(1, j).Aggregate(1.0, (w, i) => -w * (Order - i) / i))];

    private readonly Window _window;
    private readonly Complex[] _envelope;
    private readonly double _carrier;

    public Interpolant(Wave wave)
    {
        Window window = wave.Windows[0];
        int n = window.Points;
        Complex[] modes = [.. wave.Values], fine = new Complex[Oversampling * n];
        Stockham.Transform(modes, n, 1, Stockham.Forward);
        for (int rank = 0; rank < n; rank++)
        {
            fine[(rank - (n / 2) + fine.Length) % fine.Length] = modes[window.Slot(rank)] / n;
        }

        Stockham.Transform(fine, fine.Length, 1, Stockham.Backward);
        (_window, _carrier) = (window, window.WaveNumber(n / 2));
        _envelope = [.. fine[^((Order / 2) - 1)..], .. fine, .. fine[..(Order / 2)]];
    }

    public Complex Value(double u)
    {
        double place = (u - _window.Start) / _window.Spacing * Oversampling;
        if (!(place >= 0 && place < _window.Points * Oversampling))
        {
            return 0;
        }

        // A fraction that is never zero keeps the weights finite on a node.
        int cell = (int)place;
        double fraction = Math.Max(place - cell, 1e-100), real = 0, imaginary = 0, total = 0;
        for (int j = 0; j < Order; j++)
        {
            double weight = Barycentric[j] / (fraction + ((Order / 2) - 1 - j));
            real += weight * _envelope[cell + j].Real;
            imaginary += weight * _envelope[cell + j].Imaginary;
            total += weight;
        }

        var (sin, cos) = Math.SinCos(_carrier * (u - _window.Start));
        return new Complex(real / total, imaginary / total) * new Complex(cos, sin);
    }
}
