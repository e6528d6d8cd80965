using System.Numerics;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.States;

/// <summary>Zero, on a surface that nothing has reached.</summary>
internal sealed class EmptyState(int dimension) : State
{
    public override PhaseBox Extent(double level) => new(new Interval[dimension], new Interval[dimension]);

    public override IEnumerable<Patch> Patches(double loss) => [];

    public override IEnumerable<PhaseBox> Boxes(double loss) => [Extent(loss)];

    public override IEnumerable<PhaseBox> Cover(double loss) => [];

    public override Complex[] Sample(IReadOnlyList<double[]> nodes) =>
        new Complex[Tensor.Size([.. nodes.Select(line => line.Length)])];

    public override double Probability(IReadOnlyList<Interval> region) => 0;

    public override double[] Marginal(int coordinate, Axis position) => new double[position.Points];

    public override double[] MomentumMarginal(int coordinate, Axis momentum, double loss) => new double[momentum.Points];

    public override double[] Husimi(int coordinate, Axis position, Axis momentum) =>
        new double[position.Points * momentum.Points];
}
