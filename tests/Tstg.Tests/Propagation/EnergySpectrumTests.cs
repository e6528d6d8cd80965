using System.Numerics;
using Tstg.Gaussians;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

public class EnergySpectrumTests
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
            EnergySpectrum spectrum = Of(energies, weights, band: 10);
            Assert.False(spectrum.IsAliased);
            Assert.Equal(
                energies, spectrum.Peaks.Select(peak => peak.Energy), (a, b) => Math.Abs(a - b) < 2e-3 * spectrum.Resolution);
            Assert.Equal(weights, spectrum.Peaks.Select(peak => peak.Weight), (a, b) => Math.Abs((a / b) - 1) < 3e-3);
            Assert.Equal(1, spectrum.Intensities.Sum() * Spacing(spectrum), 1e-9);
            Assert.True(Of(energies, weights, band: 2 + (4 * random.NextDouble())).IsAliased);
        }
    }

    [Fact]
    public void TheResolutionIsALinesWidthAtHalfHeight()
    {
        EnergySpectrum line = Of([2], [1], band: 10, samples: 12);
        Assert.Equal(
            1, line.Intensities.Count(value => value > line.Intensities.Max() / 2) * Spacing(line) / line.Resolution, 0.02);
    }

    [Fact]
    public void ACoherentStateHasPoissonsWeights()
    {
        Problem problem = new(Formula.Parse("x^2/2", ["x"]), new GaussianPacket([1], [0]));
        Snapshot[] run = [.. new Simulation(problem, new(60.1, 0.25), new SplitOperatorMethod()).Run()];

        Assert.All(EnergySpectrum.Of(run).Peaks.Zip([1, 0.5, 0.125, 0.125 / 6]), (pair, n) =>
        {
            Assert.Equal(n + 0.5, pair.First.Energy, 1e-3);
            Assert.Equal(Math.Exp(-0.5) * pair.Second, pair.First.Weight, 1e-3);
        });
        Assert.InRange(EnergySpectrum.Of(run).Peaks.Count, 4, 6);
        Assert.Throws<ArgumentException>(() => EnergySpectrum.Of(run[1..]));
    }

    private static double Spacing(EnergySpectrum spectrum) => spectrum.Energies[1] - spectrum.Energies[0];

    private static EnergySpectrum Of(double[] energies, double[] weights, double band, int samples = 400)
    {
        double interval = 2 * Math.PI * Epsilon / band;
        Complex[] autocorrelation = [.. Enumerable.Range(0, samples).Select(n => energies
            .Zip(weights, (energy, weight) => Complex.FromPolarCoordinates(weight, -energy * n * interval / Epsilon))
                .Aggregate(Complex.Add))];
        return new(autocorrelation, interval, Epsilon, energies.Zip(weights, (energy, weight) => energy * weight).Sum());
    }
}
