using Tstg.Gaussians;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>The errors of a stride that are known from its first coefficients, before any of them is moved.</summary>
internal sealed class LiveMeter
{
    // Points of the sample with less than this probability may lie on any wall, and their force says nothing about the speed.
    private const double Faint = 1e-6;

    // Orders and steps from one sum to the next, by cost.
    private static readonly (int Order, int Steps)[] Integrators =
        [(4, 1), (6, 1), (8, 1), (6, 2), (8, 2), (8, 3), (8, 5), (8, 8), (8, 14)];

    private readonly RunContext _run;
    private readonly Settings _settings;
    private readonly Coefficients _live;
    private readonly PhaseSample _sample;
    private readonly IntegratorProbe _probe;
    private readonly double[] _expansions;
    private (int Surface, Clock Start, double Length) _measured;

    public LiveMeter(RunContext run, Settings settings, Coefficients live)
    {
        int d = run.Problem.Dimension;
        (_run, _settings, _live, _sample, Look) = (run, settings, live, new(d), (new LatticeDensity(live), new Sampling[d]));
        (_probe, _expansions) = (new(_sample), new double[Potential.ExpansionRows(d) * PhaseSample.Count]);
    }

    /// <summary>The live coefficients as they are now, and how finely the last stride sampled the potential.</summary>
    public (IDensity Density, Sampling[] Sampling) Look { get; }

    /// <summary>Draws the sample, and adds the errors from the potential's detail, the lattice and rounding.</summary>
    /// <param name="stride">The stride.</param>
    /// <param name="errors">The errors so far.</param>
    /// <param name="surface">The surface of the coefficients.</param>
    /// <param name="norm">About their norm.</param>
    public void Measure(Stride stride, ref Errors errors, int surface = 0, double norm = 1)
    {
        _measured = (surface, _run.ClockOf(stride), stride.Length);
        _sample.Draw(_live, PhaseSample.Shuffle(stride.Start));
        _settings.MotionOn(surface).Potential.AtTime(_measured.Start.Reading)
            .Expansions(_sample.Positions, PhaseSample.Count, _expansions);
        for (int j = 0; j < Look.Sampling.Length; j++)
        {
            LatticeAxis axis = _live.Lattice.Axes[j];
            Look.Sampling[j] = GaussianSampling.Of(axis.Width, _run.Goal, axis.Position.Spacing, Speed(j, stride.Length))
                with
            { Horizon = stride.Length, Gap = stride.Step / 2 };
        }

        errors.Add(_run.Survey.Rates(Look.Density, Look.Sampling), stride.Length);
        errors.Add(
            Cause.Rounding, norm * stride.Steps * (Rounding.PerSlice + (Rounding.Unit * _sample.LargestPhase(stride.Step))));
        errors.Add(Cause.Aliasing, norm * stride.Steps * _settings.Lattice.Aliasing);
    }

    /// <summary>Whether the potential has detail along an axis that only the state's own grids are sure to hold.</summary>
    public bool HasDetail(Stride stride, int axis)
    {
        const double Widths = 3, Negligible = 1e-3;
        Span<Sampling> coarse = stackalloc Sampling[Look.Sampling.Length];
        Look.Sampling.CopyTo(coarse);
        double waveNumber = Widths * Math.Sqrt(_live.Lattice.Axes[axis].Width);
        coarse[axis] = coarse[axis] with { WaveNumber = waveNumber, Resonant = waveNumber };
        return _run.Survey.Unresolved(Look.Density, coarse, axis).Rate * stride.Length > Negligible * stride.Allowed;
    }

    /// <summary>The integrator's error in one slice, as it is set. In a field it is that of the stride's worst.</summary>
    public double Integrator(double slice)
    {
        ThawedMotion motion = _settings.MotionOn(_measured.Surface);
        double error = 0;
        for (long n = 0; n < (motion.Potential.IsDriven ? Steps.Count(_measured.Length, slice) : 1); n++)
        {
            error = Math.Max(
                error, _probe.Error(
                    motion, _measured.Start.After(n * slice), slice, Steps.Count(slice, _settings.SubstepIn(slice))));
        }

        return error;
    }

    /// <summary>
    /// If neither order nor substep is pinned, sets the cheapest integrator that errs this little in one slice: the sample costs
    /// far less than a stride that fails. Returns the error.
    /// </summary>
    public double ChooseIntegrator(double slice, double allowed)
    {
        double error = double.NaN;
        for (int i = 0; i < Integrators.Length && _settings.ChoosesIntegrator && !(error <= allowed); i++)
        {
            (_settings.Order, _settings.Substep.Length) =
                (Integrators[i].Order, (_settings.Correction ? slice / 2 : slice) / Integrators[i].Steps);
            error = Integrator(slice);
        }

        return double.IsNaN(error) ? Integrator(slice) : error;
    }

    /// <summary>The highest speed along an axis, on average over a time in which the force acts.</summary>
    private double Speed(int axis, double time)
    {
        double speed = 0;
        for (int n = 0; n < PhaseSample.Count; n++)
        {
            double force = _sample.Weights[n] > Faint ? _expansions[((1 + axis) * PhaseSample.Count) + n] : 0;
            speed = double.MaxNumber(speed, Math.Abs(_sample.Momenta[(axis * PhaseSample.Count) + n])
                + Math.Abs(force * time / 2));
        }

        return speed;
    }
}
