using Tstg.Propagation;

namespace Tstg.Tests.Propagation;

public class MeanSpectrumTests
{
    private const double Interval = 0.2;

    [Fact]
    public void LinesHaveTheirFrequencyAmplitudeAndWidth()
    {
        MeanSpectrum spectrum = Of(t => 40 + (2 * Math.Cos(3 * t)) + (0.01 * Math.Sin((9 * t) + 1)));
        (double Frequency, double Amplitude)[] points = [.. spectrum.Frequencies.Zip(spectrum.Amplitudes)];
        foreach (var (frequency, amplitude) in new[] { (3, 2), (9, 0.01) })
        {
            var top = points.Where(point => Math.Abs(point.Frequency - frequency) < 1).MaxBy(point => point.Amplitude);
            Assert.Equal(frequency, top.Frequency, points[1].Frequency);
            Assert.Equal(amplitude, top.Amplitude, 0.01 * amplitude);
        }

        Assert.Equal(spectrum.Resolution, points.Count(point => point.Amplitude > 1) * points[1].Frequency, points[1].Frequency);
        Assert.All(points.Where(point => point.Frequency < 2), point => Assert.InRange(point.Amplitude, 0, 1e-4));
        Assert.Equal(Math.PI / Interval, points[^1].Frequency, 1e-12);
        Assert.False(spectrum.IsAliased);
    }

    [Fact]
    public void ASpectrumThatReachesTheEndOfTheBandIsAliasedUnlessItIsNoise()
    {
        Assert.True(Of(t => Math.Exp(-Math.Pow((t - 50) / 0.1, 2))).IsAliased);
        Assert.False(Of(t => 1e-8 * Math.Cos(15 * t), error: 1e-6).IsAliased);
    }

    private static MeanSpectrum Of(Func<double, double> mean, double error = 0) =>
        new([.. Enumerable.Range(0, 501).Select(n => mean(n * Interval))], Interval, error);
}
