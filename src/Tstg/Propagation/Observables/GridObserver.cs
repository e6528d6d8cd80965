using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Model;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>
/// The tables for measuring states on one grid, with its values of the surfaces if it has its own. For one thread at a time.
/// </summary>
internal sealed class GridObserver(ScaledProblem problem, Band[] axes, double[]? potential = null)
{
    // With more probability than this where V is not finite, the energy is not a number.
    private const double Vanishing = 1e-6;

    private readonly Spectrum _spectrum = new(axes);
    private readonly Patch[] _targets = [.. problem.Targets.Select((_, n) => problem.Project(n, axes))];
    private readonly Mirror _mirror = problem.Hamiltonian.Mirror;
    private double[]? _potential = potential;

    private BoxIntegrals Integrals => field ??= new(axes);

    /// <summary>Takes a copy of the envelope, which is contiguous and in C order, and has about this error.</summary>
    public IMeasurable[] Observe(Block envelope, double error, double time)
    {
        var (hamiltonian, whole) = (problem.Hamiltonian, new Patch(axes, envelope.Reshape(envelope.Rows * envelope.Columns, 1)));
        _potential = _potential is null || hamiltonian.IsDriven ? hamiltonian.Tabulate(axes, time) : _potential;
        double ceiling = problem.CeilingAt(time, [whole], error).On(axes, error);
        return [.. Enumerable.Range(0, hamiltonian.Surfaces).Select(IMeasurable (a) =>
            whole.Layers > 1 && whole.Layer(a).Norm < Vacant.Below
                ? new Vacant(axes.Length)
                : new Measurable(this, a, new(axes, whole.Layer(a).Values.Copy()), ceiling, error))];
    }

    private sealed class Measurable(GridObserver tables, int surface, Patch patch, double ceiling, double error) : IMeasurable
    {
        private readonly (double[][] Position, double[][] Momentum) _distributions = tables._spectrum.Distributions(patch.Values);

        public State State { get; } =
            tables._mirror.Copies > 1 ? new MirroredState(patch, tables._mirror, error) : new GridState(patch);

        /// <summary>The mirror image cancels the means of x and p, so those are taken over the domain alone.</summary>
        public Moments Along(int axis)
        {
            var moments = Moments.Of(patch.Axes[axis], _distributions.Position[axis], _distributions.Momentum[axis]);
            if (!tables._mirror.HasWall(axis))
            {
                return patch.Axes[axis].IsClosed ? moments.OverPeriod(tables.Integrals, patch, axis) : moments;
            }

            var (position, square, momentum) = tables.Integrals.Means(
                patch.Values, [.. tables._mirror.Domain.Select((range, j) => j == axis ? range : Interval.Everything)], axis);
            return moments with { Position = 2 * position, SquaredPosition = 2 * square, Momentum = 2 * momentum, Centre = 0 };
        }

        public double[] Probabilities(IReadOnlyList<Interval[]> regions) => Array.ConvertAll(
            tables.Integrals.Probabilities(
                patch.Values, [.. regions.Select(box => box.Zip(tables._mirror.Domain, (a, b) => a.Intersect(b)).ToArray())]),
            probability => Math.Max(0, tables._mirror.Copies * probability));

        public Complex Overlap(int target) => patch.Cell * Blas.Dot(tables._targets[target].Layer(surface).Values, patch.Values);

        [MethodImpl(Lanes.Hot)]
        public double PotentialEnergy()
        {
            double[] re = patch.Values.Re, im = patch.Values.Im;
            ReadOnlySpan<double> values = tables._potential.AsSpan(surface * patch.Values.Rows, patch.Values.Rows);
            double sum = 0, undefined = 0;
            for (int i = 0; i < values.Length; i++)
            {
                double density = (re[i] * re[i]) + (im[i] * im[i]), v = values[i];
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
