using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation;

namespace Tstg.Bench;

/// <summary>The exact end state of torsion-2d. It is separable in turned axes, which no timed run is told.</summary>
internal sealed class Torsions(double epsilon)
{
    private readonly SampledWaveFunction _first = Mode("1 - cos(x)", 1, 0, epsilon);
    private readonly SampledWaveFunction _second = Mode("1.5*(1 - cos(x))", 0, 0.7, epsilon);

    public Complex[] On(Axis[] grid)
    {
        var (sin, cos) = Math.SinCos(0.5);
        return
        [
            .. from x in grid[0].Nodes()
               from y in grid[1].Nodes()
               select _first.Value([(cos * x) + (sin * y)]) * _second.Value([(cos * y) - (sin * x)]),
        ];
    }

    private static SampledWaveFunction Mode(string potential, double q, double p, double epsilon)
    {
        var problem = new Problem(Formula.Parse(potential, ["x"]), new GaussianPacket([q], [p], 1, epsilon));
        Snapshot end = new Simulation(problem, new(4, 4), new SplitOperatorMethod { Tolerance = 1e-8 }).Run().Last();
        PhaseBox box = end.Extent(1e-8);
        var (positions, momenta) = (box.Position[0], box.Momentum[0]);
        int points = 20 + (int)(1.2 * positions.Length * Math.Max(-momenta.Min, momenta.Max) / (Math.PI * epsilon));
        Axis line = new(positions.Min, positions.Max, points);
        return new([line], end.Sample(line), epsilon);
    }
}
