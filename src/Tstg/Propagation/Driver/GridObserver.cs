using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.States;

namespace Tstg.Propagation.Driver;

/// <summary>The moments and overlaps of states on one grid. One thread uses it at a time.</summary>
internal sealed class GridObserver
{
    /// <summary>The share of its peak down to which a given state is brought on to a grid.</summary>
    public const double Level = 1e-16;

    // With more probability than this where V is not finite, the energy is not a number.
    private const double Vanishing = 1e-6;

    private readonly Band[] _axes;
    private readonly Spectrum _spectrum;
    private readonly Block[] _targets;
    private readonly double[] _potential;

    public GridObserver(ScaledProblem problem, Band[] axes)
    {
        (_axes, _spectrum, _potential) = (axes, new(axes), GridPotential.Tabulate(problem.Potential, axes));
        _targets = new Block[problem.Targets.Count];
        for (int n = 0; n < _targets.Length; n++)
        {
            _targets[n] = Patch.Sum(problem.Targets[n].Patches(Level), axes).Values;
        }

        Ceiling = FindCeiling();
    }

    /// <summary>A value of V far above any that the state can reach, at which higher ones are cut.</summary>
    public double Ceiling { get; }

    /// <summary>Observes a copy of the envelope, which is contiguous and in C order.</summary>
    public Observation Observe(Block envelope)
    {
        Block values = envelope.Reshape(_potential.Length, 1).Copy();
        var (position, momentum) = _spectrum.Distributions(values);
        double cell = Patch.CellOf(_axes), energy = PotentialEnergy(values, cell), squaredNorm = 0;
        double[] x = new double[_axes.Length], k = new double[_axes.Length];
        for (int j = 0; j < _axes.Length; j++)
        {
            (squaredNorm, x[j], _) = _axes[j].Moments(position[j]);
            (_, k[j], double square) = Spectrum.WaveNumbers(_axes[j]).Moments(momentum[j]);
            energy += square / 2;
        }

        var overlaps = new Complex[_targets.Length];
        for (int n = 0; n < overlaps.Length; n++)
        {
            overlaps[n] = cell * Blas.Dot(_targets[n], values);
        }

        return new(new GridState(new(_axes, values)), squaredNorm, energy, x, k, overlaps);
    }

    [MethodImpl(Lanes.Hot)]
    private double PotentialEnergy(in Block values, double cell)
    {
        double[] re = values.Re, im = values.Im, potential = _potential;
        double sum = 0, undefined = 0;
        for (int i = 0; i < potential.Length; i++)
        {
            double density = (re[i] * re[i]) + (im[i] * im[i]), v = potential[i];
            if (double.IsFinite(v))
            {
                sum += density * (v < Ceiling ? v : Ceiling);
            }
            else
            {
                undefined += density;
            }
        }

        return cell * undefined > Vanishing ? double.NaN : cell * sum;
    }

    // Energy is conserved, so the state cannot climb far above the highest V that it starts on plus the highest kinetic energy
    // of the grid. What lies there is noise, which an exponential wall would otherwise magnify beyond the energy itself.
    private double FindCeiling()
    {
        const double Present = 1e-24, Headroom = 100;
        double highest = double.NegativeInfinity, kinetic = 0, cell = Patch.CellOf(_axes);
        Block initial = _targets[0];
        for (int i = 0; i < _potential.Length; i++)
        {
            if (cell * ((initial.Re[i] * initial.Re[i]) + (initial.Im[i] * initial.Im[i])) > Present
                && double.IsFinite(_potential[i]))
            {
                highest = Math.Max(highest, _potential[i]);
            }
        }

        foreach (Band axis in _axes)
        {
            kinetic += Math.Pow(Math.Abs(axis.Carrier) + (Math.PI / axis.Spacing), 2) / 2;
        }

        return double.IsFinite(highest) ? highest + (Headroom * kinetic) : double.PositiveInfinity;
    }
}
