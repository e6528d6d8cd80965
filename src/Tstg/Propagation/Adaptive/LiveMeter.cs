using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Adaptive;

/// <summary>The errors of a step that scouts can measure: the integrator's, the potential's roughness and rounding.</summary>
internal sealed class LiveMeter
{
    private const double RoundingPerSlice = 4e-15;
    private const double RoundingPerRadian = 1e-16;

    // Orders and steps per stretch of flight, by cost.
    private static readonly (int Order, int Steps)[] Integrators =
        [(4, 1), (6, 1), (8, 1), (6, 2), (8, 2), (8, 3), (8, 5), (8, 8), (8, 14)];

    private readonly Settings _settings;
    private readonly Scouts _scouts;
    private readonly ScoutProbes _probes;
    private readonly PotentialRoughness _roughness;
    private double _shuffle;
    private double _depth;

    public LiveMeter(ScaledProblem problem, Settings settings)
    {
        (_settings, _scouts, _roughness) = (settings, new(problem.Dimension), new(problem.Potential));
        _probes = new(_scouts);
    }

    /// <summary>Draws the scouts, and adds all errors but the integrator's.</summary>
    public void Measure(Coefficients live, Step step, ref Errors errors)
    {
        (_shuffle, _depth) = (Scouts.Shuffle(step.Start), Math.Clamp(-Math.Log(0.1 * step.Allowed / step.Slices), 9, 36));
        _scouts.Draw(live, _shuffle);
        errors.Add(Cause.Thawed,
            _probes.Unseen(_settings.Motion, step.Length, (int)Math.Min(2 * step.Slices, 1024), _settings.Frequency));
        errors.Add(Cause.Rounding, step.Slices * (RoundingPerSlice + (RoundingPerRadian * _scouts.LargestPhase(step.Slice))));
        errors.Add(Cause.Lattice, step.Slices * _settings.Frame.Aliasing);
        for (int j = 0; j < live.Frame.Dimension; j++)
        {
            errors.Add(Cause.Roughness, step.Length * _roughness.Under(_scouts, j, Spacing(j), _shuffle).Rate);
        }
    }

    /// <summary>The integrator's error in one slice, as it is set.</summary>
    public double Integrator(double slice) =>
        _probes.Integrator(_settings.Motion, slice, Steps.Count(slice, _settings.SubstepIn(slice)));

    /// <summary>
    /// If neither order nor substep is pinned, sets the cheapest integrator that errs this little in one slice: the scouts cost
    /// far less than a step that fails. Returns the error.
    /// </summary>
    public double ChooseIntegrator(double slice, double allowed)
    {
        double error = double.NaN;
        for (int i = 0; i < Integrators.Length && _settings.ChoosesIntegrator && !(error <= allowed); i++)
        {
            (_settings.Order, _settings.Substep) =
                (Integrators[i].Order, (_settings.Correction ? slice / 2 : slice) / Integrators[i].Steps);
            error = Integrator(slice);
        }

        return double.IsNaN(error) ? Integrator(slice) : error;
    }

    public Rough Roughness(int axis, double refinement)
    {
        var (rate, worst) = _roughness.Under(_scouts, axis, Spacing(axis) / refinement, _shuffle);
        return new(rate, _scouts.Position(worst), axis, Spacing(axis));
    }

    /// <summary>No patch is coarser than that of a single Gaussian, whose coefficients reach 2√(a·depth) in momentum.</summary>
    private double Spacing(int axis) => Math.PI / (2 * Math.Sqrt(_settings.Frame.Axes[axis].Width * _depth));
}
