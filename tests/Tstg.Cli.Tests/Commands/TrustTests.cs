using System.Numerics;
using Tstg.Cli.Input;

namespace Tstg.Cli.Tests.Commands;

/// <summary>
/// Problems with features that sampling can miss, or whose errors follow no order. The references come from order-8 split-step
/// runs on grids far finer than the features, or from closed forms, and share no code with the product.
/// </summary>
public class TrustTests : Workspace
{
    [Theory]
    [InlineData("trust-bump", 0.04)]
    [InlineData("trust-bump-in-well", 0.05)]
    [InlineData("trust-leap", 0.001)]
    [InlineData("trust-overlap", 0.1)]
    [InlineData("trust-spike-2d", 0.0025)]
    [InlineData("trust-train-barrier", 0.02)]
    [InlineData("trust-train-ripple-2d", 0.025)]
    public void TheEstimateCoversTheError(string name, double cell)
    {
        RunCase(name);
        Assert.InRange(Estimate(), DistanceTo(name, cell), (double)Summary()["settings"]!["tolerance"]!);
    }

    [Theory]
    [InlineData("name=tstg")]
    [InlineData("engine=adaptive")]
    [InlineData("name=split-operator")]
    [InlineData("name=tensor-train")]
    public void OverlapsWithStatesBeyondTheBandAreProjections(string method)
    {
        RunCase("trust-overlap", $"method.{method}", "method.tolerance=1e-7");
        Assert.Equal(0.21956256581306682, Column("overlap_narrow_re")[^1], Estimate());
        Assert.Equal(0.009142130452973553, Column("overlap_moving_im")[^1], Estimate());
    }

    [Fact]
    public void TheDefaultsHoldOnAWeakBump()
    {
        RunCase("kernel-defaults", "output.grid={min=-18,max=18,points=721}");
        Assert.InRange(Estimate(), DistanceTo("trust-bump-in-well", 0.05), 1e-6);
    }

    [Fact]
    public void ATrainInFourCoordinatesFeelsAThinBarrier()
    {
        RunCase("train-barrier-4d");
        Assert.Equal(0.70905, Column("mean_x1")[^1], 2 * Estimate());
    }

    [Fact]
    public void TheFirstEnergyIsThatOfTheWholePotential()
    {
        RunCase("split-energy");
        Assert.Equal(1.259537, Column("energy")[0], 1e-5);
    }

    /// <summary>The packet passes over the barrier, which delays it by ∫(1/√(1 − 2V) − 1) dx.</summary>
    [Fact]
    public void ATrainFollowsAFastPacketOverOneLongInterval()
    {
        RunCase("train-stop");
        double delay =
            Enumerable.Range(-500, 1001).Sum(n => 1e-3 * ((1 / Math.Sqrt(1 - (0.6 * Math.Exp(-Math.Pow(n / 50.0, 2))))) - 1));
        Assert.Equal(6.7 - delay, Column("mean_x")[^1], 2e-3);
    }

    [Fact]
    public void AFarOriginChangesNeitherTheResultNorTheWork()
    {
        RunCase("adaptive-far");
        var (far, slices) = (Column("autocorrelation_re")[^1], (double)Summary()["sizes"]!["slices"]!);
        Run(File.ReadAllText(Case("adaptive-far.toml")).Replace("100000.0", "0").Replace("100001.49", "1.49"), "--overwrite")
            .Exits(0);
        Assert.Equal(Column("autocorrelation_re")[^1], far, 2e-8);
        Assert.InRange(slices / (double)Summary()["sizes"]!["slices"]!, 0.9, 1.1);
    }

    private static string Case(string file) => Repository.PathOf($"tests/Tstg.Cli.Tests/Cases/{file}");

    private static Complex[] Psi(string path) => NpyReader.Read(new(path, File.ReadAllBytes(path))).Values;

    private double DistanceTo(string name, double cell) =>
        Math.Sqrt(cell * Psi(PathOf("out/psi.npy")).Zip(Psi(Case($"{name}.npy")), (a, b) => Math.Pow((a - b).Magnitude, 2))
            .Sum());

    private double Estimate() => (double)Summary()["error_estimate"]!;

    private void RunCase(string name, params string[] settings) =>
        Run(File.ReadAllText(Case($"{name}.toml")),
            ["--no-report", .. settings.SelectMany(setting => new[] { "--set", setting })]).Exits(0);
}
