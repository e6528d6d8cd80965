using System.Numerics;
using MathNet.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.PhaseSpace;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Cli.Paper;

/// <summary>Convergence in the slice and in ε, with a lattice and an integrator too fine to matter.</summary>
internal static class Orders
{
    private const double End = 2;
    private const double ReferenceTolerance = 1e-11;

    private static readonly GaussianKind[] Kinds = [GaussianKind.Variational, GaussianKind.Classical];
    private static readonly bool[] Corrections = [false, true];

    public static Panel[] Panels(Laboratory lab) =>
    [
        Sweep(lab, "Double well, t = 2", "slice τ", [0.1, 0.05, 0.025, 0.0125], DoubleWell),
        Sweep(lab, "V = 1 − cos x, τ = 0.25, t = 2", "ε", [0.02, 0.01, 0.005, 0.0025], Torsion),
    ];

    private static (Problem, Lattice, double) DoubleWell(double slice) =>
        (Setups.DoubleWell, Setups.Box(4, 10, 28, 72, 56), slice);

    private static (Problem, Lattice, double) Torsion(double epsilon)
    {
        const double Redundancy = 18;
        double side = 1 + (12 * Math.Sqrt(epsilon));
        int points = (int)(2 * side / Math.Sqrt(Math.Tau * epsilon / Redundancy));
        Problem problem = new(Formula.Parse("1 - cos(x)", ["x"]), new GaussianPacket([1], [0], 1, epsilon));
        return (problem, Setups.Box(1, side, side, points, points), 0.25);
    }

    private static Panel Sweep(
        Laboratory lab, string title, string name, double[] values, Func<double, (Problem, Lattice, double)> at)
    {
        IEnumerable<Curve> curves =
            from kind in Kinds
            from correction in Corrections
            let errors = values.Select(value => Error(lab, at(value), kind, correction)).ToArray()
            let order = Fit.Line([.. values.Select(value => Math.Log(value))], [.. errors.Select(error => Math.Log(error))]).B
            select new Curve(
                $"{kind.ToString().ToLowerInvariant()}{(correction ? ", corrected" : "")}: order {Math.Round(order, 2) + 0:F2}",
                [.. values.Zip(errors)],
                (int)kind + (correction ? 2 : 0),
                Stroke.Marked);
        return new(title, name, "L² error", [.. curves]) { LogX = true };
    }

    private static double Error(Laboratory lab, (Problem, Lattice, double) setup, GaussianKind kind, bool correction)
    {
        var (problem, lattice, slice) = setup;
        TstgMethod method = new()
        {
            Gaussians = kind,
            Slice = slice,
            Substep = slice / 2,
            Order = 8,
            Correction = correction,
            Lattice = lattice,
        };
        OutputTimes times = new(End, End);
        Axis axis = new(lattice.PositionRange![0].Min, lattice.PositionRange[0].Max, 4 * lattice.PositionPoints![0]);
        Complex[] truth = lab.Reference(problem, times, ReferenceTolerance)[^1].Sample(axis);
        return Laboratory.Distance(lab.Run(problem, times, method)[^1].Sample(axis), truth, axis);
    }
}
