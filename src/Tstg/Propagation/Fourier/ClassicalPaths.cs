using Tstg.Grids;
using Tstg.Potentials;

namespace Tstg.Propagation.Fourier;

/// <summary>
/// A forecast of where in phase space a state goes until the end time. A path ends where Verlet steps lose track of it.
/// </summary>
internal sealed class ClassicalPaths(Potential potential, double end)
{
    private const int MostSteps = 5000;
    private const double RadiansPerStep = 0.1;
    private const double StepsPerBox = 16;
    private const double EnergyDrift = 0.1;

    // A path whose steps shrink by this much runs into a singularity or to infinity, and says nothing about the grid.
    private const double BlowUp = 1e4;

    /// <summary>What a box covers as it follows its centre.</summary>
    public PhaseBox OfBox(PhaseBox box)
    {
        PhaseBox path = Follow(Centre(box), box);
        return new([.. path.Position.Zip(box.Position, Pad)], [.. path.Momentum.Zip(box.Momentum, Pad)]);

        static Interval Pad(Interval range, Interval side) => range.Widen(side.Length / 2);
    }

    /// <summary>What the centres of a box's faces cover.</summary>
    public IEnumerable<PhaseBox> OfTails(PhaseBox box) => box.Position.Concat(box.Momentum)
        .SelectMany((side, j) =>
            new[] { side.Min, side.Max }.Select(face => Follow([.. Centre(box).Select((z, i) => i == j ? face : z)], box)));

    private static double[] Centre(PhaseBox box) => [.. box.Position.Concat(box.Momentum).Select(side => side.Centre)];

    private static double Kinetic(double[] p) => p.Sum(value => value * value) / 2;

    private static void Move(double[] x, double[] rate, double time)
    {
        for (int j = 0; j < x.Length; j++)
        {
            x[j] += time * rate[j];
        }
    }

    private PhaseBox Follow(double[] start, PhaseBox scale)
    {
        int d = potential.Dimension;
        double[] q = start[..d], p = start[d..], gradient = new double[d], hessian = new double[d * d];
        Interval[] position = [.. q.Select(x => new Interval(x, x))], momentum = [.. p.Select(k => new Interval(k, k))];
        double energy = potential.Expand(q, gradient, hessian) + Kinetic(p);
        double spread = Kinetic([.. scale.Momentum.Select(side => side.Length / 2)]);
        PhaseBox unmoved = new([.. position], [.. momentum]);
        for (double time = 0, step = 0, longest = 0; time < end && step < MostSteps; step++)
        {
            double h = Math.Min(end, RadiansPerStep / Math.Sqrt(hessian.Max(Math.Abs)));
            for (int j = 0; j < d; j++)
            {
                double reach = scale.Position[j].Length / StepsPerBox;
                h = Math.Min(h, Math.Min(reach / Math.Abs(p[j]), Math.Sqrt(reach / Math.Abs(gradient[j]))));
            }

            longest = Math.Max(longest, h);
            if (h < longest / BlowUp)
            {
                return unmoved;
            }

            h = Math.Min(h, end - time);
            time += h;
            Move(p, gradient, -h / 2);
            Move(q, p, h);
            double value = potential.Expand(q, gradient, hessian);
            Move(p, gradient, -h / 2);
            if (!(Math.Abs(value + Kinetic(p) - energy) <= EnergyDrift * (Kinetic(p) + spread)))
            {
                break;
            }

            for (int j = 0; j < d; j++)
            {
                (position[j], momentum[j]) = (position[j].Union(new(q[j], q[j])), momentum[j].Union(new(p[j], p[j])));
            }
        }

        return new(position, momentum);
    }
}
