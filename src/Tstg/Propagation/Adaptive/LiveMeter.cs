using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation.Adaptive;

/// <summary>The errors of a step that scouts can measure: the integrator's, the potential's roughness and rounding.</summary>
internal sealed class LiveMeter(RunContext run, Settings settings)
{
    private const double RoundingPerSlice = 4e-15;
    private const double RoundingPerRadian = 1e-16;

    private readonly Scouts _scouts = new(run.Problem.Dimension);
    private readonly PotentialRoughness _roughness = new(run.Problem.Potential);
    private ScoutProbes? _probes;
    private double _shuffle;
    private double _depth;

    public void Measure(Coefficients live, Step step, ref Errors errors)
    {
        if (!ReferenceEquals(_probes?.Motion, settings.Motion))
        {
            _probes = new(settings.Motion);
        }

        (_shuffle, _depth) = (Scouts.Shuffle(step.Start), Math.Clamp(-Math.Log(0.1 * step.Allowed / step.Slices), 9, 36));
        _scouts.Draw(live, _shuffle);
        double substep = settings.SubstepIn(step.Slice);
        errors.Add(Cause.Integrator, step.Slices * _probes!.Integrator(_scouts, step.Slice, Steps.Count(step.Slice, substep)));
        errors.Add(Cause.Thawed, _probes.Unseen(_scouts, step.Length, (int)Math.Min(2 * step.Slices, 1024), settings.Frequency));
        errors.Add(Cause.Rounding, step.Slices * (RoundingPerSlice + (RoundingPerRadian * _scouts.LargestPhase(step.Slice))));
        errors.Add(Cause.Lattice, step.Slices * settings.Frame.Aliasing);
        for (int j = 0; j < run.Problem.Dimension; j++)
        {
            errors.Add(Cause.Roughness, step.Length * _roughness.Under(_scouts, j, Spacing(j), _shuffle).Rate);
        }
    }

    public Rough Roughness(int axis, double refinement)
    {
        var (rate, worst) = _roughness.Under(_scouts, axis, Spacing(axis) / refinement, _shuffle);
        return new(rate, _scouts.Position(worst), axis, Spacing(axis));
    }

    /// <summary>No patch is coarser than that of a single Gaussian, whose coefficients reach 2√(a·depth) in momentum.</summary>
    private double Spacing(int axis) => Math.PI / (2 * Math.Sqrt(settings.Frame.Axes[axis].Width * _depth));
}
