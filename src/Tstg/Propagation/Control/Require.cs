using Tstg.Gaussians;

namespace Tstg.Propagation.Control;

/// <summary>The checks on a method's settings. One that fails refuses the run, and a setting left open passes.</summary>
internal static class Require
{
    public static void That(bool holds, Message otherwise)
    {
        if (!holds)
        {
            throw RefusedException.Because(otherwise);
        }
    }

    public static void NoWalls(RunContext run, string method) => That(
        !run.Hamiltonian.HasWalls,
        $"{method} cannot vanish at a wall. Leave the method open, or use a steep potential in place of the wall.");

    public static void Order(int? order) => That(
        order is null || SplittingScheme.All.Any(scheme => scheme.Order == order),
        $"The order must be 2, 4, 6 or 8, not {order}.");

    public static void Step(string name, double? step, OutputTimes times, double mostSteps = 1e12) => That(
        step is not { } length || (double.IsFinite(length) && length >= times.End / mostSteps),
        $"The {name} must be finite, positive and at least {1 / mostSteps:G1} of the end time, not {step}.");

    public static void Tolerance(double? tolerance, double floor) => That(
        !(tolerance < floor), $"The tolerance {tolerance:G2} is below this method's rounding floor, {floor:G2}. Loosen it.");
}
