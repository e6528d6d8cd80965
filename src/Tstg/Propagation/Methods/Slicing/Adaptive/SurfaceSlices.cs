using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>
/// Steps on several surfaces. The Gaussians of each move on their own surface, field included, and couplings and absorber are
/// kicks between the slices. A kick is pointwise, so it turns each patch by itself, and gives it a part on every surface.
/// </summary>
internal sealed class SurfaceSlices(RunContext run, LiveSlices slices, LiveMeter meter)
{
    // The widths of momentum by which one kick may move the state, for which every patch has room.
    private const double Room = 1;

    private readonly SplittingScheme _scheme = run.Hamiltonian.Couplings.IsEmpty
        ? SplittingScheme.OfOrder(2)
        : SplittingScheme.Lobatto;
    private readonly Kicker _kicker = new(run.Hamiltonian.Couplings, run.Hamiltonian, corrects: true);
    private readonly KickSurvey _survey = new(run);
    private readonly Field _spare = new(run.Problem.Dimension);
    private readonly Field _moved = new(run.Problem.Dimension);

    /// <summary>The slices in one step.</summary>
    public int PerStep => _scheme.Drifts.Length;

    /// <summary>The most live Gaussians, on all surfaces together, in the last stride.</summary>
    public long Gaussians { get; private set; }

    /// <summary>The surface on which the potential's detail did most harm then.</summary>
    public int Roughest { get; private set; }

    private int Surfaces => run.Hamiltonian.Surfaces;

    /// <summary>Covers a stride in some steps, and returns all their errors but that of the steps' length.</summary>
    /// <param name="source">The state before.</param>
    /// <param name="target">Gets the state after.</param>
    /// <param name="stride">The stride.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="shares">The shares of the stride's allowance.</param>
    public Errors Advance(Field source, Field target, Stride stride, long steps, in Errors shares)
    {
        // The fields take turns, so that the last slice ends in the target.
        var (now, next) = steps * PerStep % 2 == 0 ? (target, _spare) : (_spare, target);
        var (roughness, each) = (new double[Surfaces], stride.Allowed / (steps * PerStep * Math.Sqrt(Surfaces)));
        Errors errors = default;
        now.Set(source.Patches);
        Gaussians = 0;
        foreach (Stage stage in Stage.Of(_scheme, stride.Length, steps))
        {
            if (stage.Drift > 0)
            {
                Stride slice = new(stride.Start + stage.Time - stage.Drift, stage.Drift, 1, each, each);
                errors.Add(Drift(now, next, slice, shares, roughness));
                (now, next) = (next, now);
            }

            if (!run.Hamiltonian.Couplings.IsEmpty)
            {
                run.Workers.For(now.Count, (n, _) =>
                    _kicker.Apply(run.Hamiltonian.Nodes(now[n].Axes), now[n].Values, stage, run.ClockOf(stride), Workers.Serial));
            }
        }

        Roughest = Array.IndexOf(roughness, roughness.Max());
        return errors;
    }

    /// <summary>What the kicks of a stride that has led to this state may have missed.</summary>
    public double Unseen(Field state, Stride stride)
    {
        double[] room = [.. slices.Lattice.Axes.Select(axis => Room * Math.Sqrt(axis.Width))];
        return !run.Hamiltonian.IsCoupled ? 0 : Math.Sqrt(new OrderedSum<double>(run.Workers, (n, _) => Math.Pow(
            _survey.Resonance(run.Hamiltonian.Nodes(state[n].Axes), state[n].Probability, stride, stride.Step)
                + _survey.Thrown(run.Hamiltonian.Couplings, state[n], stride, stride.Step, room), 2)).Over(state.Count));
    }

    public double Norm(Field field, double loss) =>
        Enumerable.Range(0, Surfaces).Select(a => slices.Norm(Patch.LayerOf(field.Patches, a), loss)).Aggregate(double.Hypot);

    /// <summary>The errors on different surfaces are orthogonal.</summary>
    private Errors Drift(Field source, Field target, Stride slice, in Errors shares, double[] roughness)
    {
        double loss = Math.Max(shares.Of(Cause.Dropped) * slice.Allowed, LiveSlices.SmallestLoss);
        var (errors, gaussians) = (default(Errors), 0L);
        target.Clear();
        for (int a = 0; a < Surfaces; a++)
        {
            IReadOnlyList<Patch> own = Patch.LayerOf(source.Patches, a);
            (slices.Surface, slices.Clock, slices.Losses) = (a, run.ClockOf(slice), default);
            double norm = own.Count > 0 ? slices.Begin(own, slice.Step, loss) : 0;
            if (own.Count > 0 && slices.Live.Count > 0)
            {
                meter.Measure(slice, ref slices.Losses, a, norm);
                for (int j = 0; j < slices.MiddleBands.Length; j++)
                {
                    slices.KeepBand(j, own, meter.HasDetail(slice, j));
                }

                slices.Losses.Add(
                    Cause.Integrator, meter.ChooseIntegrator(slice.Step, shares.Of(Cause.Integrator) * slice.Allowed));
                gaussians += slices.Live.Count;
                slices.Finish(_moved, slice.Step, loss);
                foreach (Patch patch in _moved.Patches)
                {
                    Patch stack = target.Add(patch.Axes, Surfaces);
                    stack.Values.Clear();
                    Blas.Add(1, patch.Values, stack.Layer(a).Values);
                }
            }

            roughness[a] += slices.Losses.Of(Cause.Roughness);
            foreach (Cause cause in Errors.Causes)
            {
                errors.Set(cause, double.Hypot(errors.Of(cause), slices.Losses.Of(cause)));
            }
        }

        Gaussians = Math.Max(Gaussians, gaussians);
        return errors;
    }
}
