using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>The paper's problems and settings.</summary>
internal static class Setups
{
    private const double Eta = 1.3544;

    /// <summary>The lattice's range of positions, on which the paper measures errors.</summary>
    public static Axis Window { get; } = new(-8, 8, 257);

    public static Problem DoubleWell { get; } =
        new(Formula.Parse("x^4/(16*eta) - x^2/2", ["x"], new Dictionary<string, double> { ["eta"] = Eta }), InLeftWell(1))
        {
            Overlaps = [new GaussianPacket([Math.Sqrt(2 * Eta)], [0])],
        };

    public static GaussianPacket InLeftWell(double epsilon) => new([-Math.Sqrt(2 * Eta)], [0], 1, epsilon);

    public static Problem Oscillator(double epsilon) =>
        new(Formula.Parse("x^2/2", ["x"]), new GaussianPacket([1], [0], 1, epsilon));

    /// <summary>A lattice in one coordinate on [−q, q] × [−p, p].</summary>
    public static Lattice Box(double imC, double q, double p, int positions, int momenta) => new()
    {
        ImC = [imC],
        PositionRange = [new(-q, q)],
        MomentumRange = [new(-p, p)],
        PositionPoints = [positions],
        MomentumPoints = [momenta],
    };

    /// <summary>The method as the paper runs it.</summary>
    public static TstgMethod AsPublished(int positions, int momenta) => new()
    {
        Gaussians = GaussianKind.Variational,
        Slice = 0.01,
        Substep = 0.001,
        Order = 2,
        Correction = false,
        Lattice = Box(4, Window.Max, 8 * Math.PI, positions, momenta),
    };
}
