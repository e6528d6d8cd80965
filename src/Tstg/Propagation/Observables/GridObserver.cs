using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Model;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>The tables for measuring states on one grid. One thread uses it at a time.</summary>
internal sealed class GridObserver
{
    // With more probability than this where V is not finite, the energy is not a number.
    private const double Vanishing = 1e-6;

    private readonly Band[] _axes;
    private readonly Spectrum _spectrum;
    private readonly Patch[] _targets;
    private readonly double[] _potential;
    private readonly Ceiling _ceiling;

    public GridObserver(ScaledProblem problem, Band[] axes)
    {
        (_axes, _spectrum, _potential) = (axes, new(axes), problem.Hamiltonian.Tabulate(axes));
        _targets = [.. problem.Targets.Select(target => Patch.Sum(target.Patches(WaveFunction.FullLevel), axes))];
        _ceiling = problem.Ceiling;
    }

    /// <summary>Takes a copy of the envelope, which is contiguous and in C order, and has about this error.</summary>
    public IMeasurable Observe(Block envelope, double error) =>
        new Measurable(this, new(_axes, envelope.Reshape(_potential.Length, 1).Copy()), _ceiling.On(_axes, error));

    private sealed class Measurable(GridObserver tables, Patch patch, double ceiling) : IMeasurable
    {
        private readonly (double[][] Position, double[][] Momentum) _distributions = tables._spectrum.Distributions(patch.Values);

        public State State { get; } = new GridState(patch);

        public Moments Along(int axis) =>
            Moments.Of(patch.Axes[axis], _distributions.Position[axis], _distributions.Momentum[axis]);

        public Complex Overlap(int target) => patch.Cell * Blas.Dot(tables._targets[target].Values, patch.Values);

        [MethodImpl(Lanes.Hot)]
        public double PotentialEnergy()
        {
            double[] re = patch.Values.Re, im = patch.Values.Im, potential = tables._potential;
            double sum = 0, undefined = 0;
            for (int i = 0; i < potential.Length; i++)
            {
                double density = (re[i] * re[i]) + (im[i] * im[i]), v = potential[i];
                if (double.IsFinite(v))
                {
                    sum += density * (v < ceiling ? v : ceiling);
                }
                else
                {
                    undefined += density;
                }
            }

            return patch.Cell * undefined > Vanishing ? double.NaN : patch.Cell * sum;
        }
    }
}
