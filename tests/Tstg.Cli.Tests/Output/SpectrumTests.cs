using System.Numerics;
using Tstg.Cli.Output;

namespace Tstg.Cli.Tests.Output;

public class SpectrumTests
{
    private const double Epsilon = 0.3;

    [Fact]
    public void SeededLevelsComeOutWithTheirEnergiesAndWeights()
    {
        Random random = new(5);
        for (int trial = 0; trial < 40; trial++)
        {
            // Weights that fall steeply put the mean near one end, so the band cannot simply be centred on it.
            double origin = 100 * (random.NextDouble() - 0.5);
            double[] energies = [.. Enumerable.Range(0, 8).Select(n => origin + n + (0.4 * random.NextDouble()))];
            double[] weights = [.. energies.Select((_, n) => Math.Pow(0.5, n + 1) * 256 / 255)];
            Spectrum spectrum = Of(energies, weights, band: 10);
            Assert.False(spectrum.IsAliased);
            Assert.Equal(
                energies, spectrum.Peaks.Select(peak => peak.Energy), (a, b) => Math.Abs(a - b) < 2e-3 * spectrum.Resolution);
            Assert.Equal(weights, spectrum.Peaks.Select(peak => peak.Weight), (a, b) => Math.Abs((a / b) - 1) < 3e-3);
            Assert.Equal(1, spectrum.Intensity.Sum() * spectrum.Spacing, 1e-9);
            Assert.True(Of(energies, weights, band: 2 + (4 * random.NextDouble())).IsAliased);
        }
    }

    [Fact]
    public void TheResolutionIsALinesWidthAtHalfHeight()
    {
        Spectrum line = Of([2], [1], band: 10, samples: 12);
        Assert.Equal(1, line.Intensity.Count(value => value > line.Intensity.Max() / 2) * line.Spacing / line.Resolution, 0.02);
    }

    private static Spectrum Of(double[] energies, double[] weights, double band, int samples = 400)
    {
        double interval = 2 * Math.PI * Epsilon / band;
        Complex[] autocorrelation = [.. Enumerable.Range(0, samples).Select(n => energies
            .Zip(weights, (energy, weight) => Complex.FromPolarCoordinates(weight, -energy * n * interval / Epsilon))
                .Aggregate(Complex.Add))];
        return new(autocorrelation, interval, Epsilon, energies.Zip(weights, (energy, weight) => energy * weight).Sum());
    }
}
