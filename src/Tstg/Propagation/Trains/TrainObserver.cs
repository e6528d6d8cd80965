using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Driver;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Trains;

/// <summary>The moments and overlaps of a state that is held as a train.</summary>
internal sealed class TrainObserver(SplitPotential split, WaveTrain[] targets)
{
    // Beyond the points that hold this much probability, a cut counts as no higher than the state could ever climb: what lies
    // there is noise, which an exponential wall would otherwise magnify beyond the energy itself.
    private const double Present = 1e-12;
    private const double Headroom = 100;

    public Observation Observe(TrainRun run)
    {
        // Drifts and truncation leave the singular values slightly off.
        SchmidtTrain state = run.State.Train.Round(0);
        Band[] axes = run.Axes;
        double energy = run.Coupling.Energy(state);
        double[] position = new double[axes.Length], momentum = new double[axes.Length];
        for (int j = 0; j < axes.Length; j++)
        {
            Patch patch = TrainState.Purified(axes[j], state.Orbitals(j));
            var (points, waves) = new Spectrum(patch.Axes).Distributions(patch.Values);
            position[j] = axes[j].Moments(points[0]).First;
            (_, momentum[j], double square) = Spectrum.WaveNumbers(axes[j]).Moments(waves[0]);
            energy += square / 2;
            energy += CutEnergy(points[0], GridPotential.Tabulate(split.Cuts[j], [axes[j]]), axes[j]);
        }

        return new(
            new TrainState(axes, state), state.Norm * state.Norm, energy, position, momentum,
            Array.ConvertAll(targets, target => target.On(axes).Train.Dot(state.Train)));
    }

    private static double CutEnergy(double[] weights, double[] cut, Band axis)
    {
        double ceiling = cut.Where((value, x) => weights[x] > Present && double.IsFinite(value)).DefaultIfEmpty().Max()
            + (Headroom * Math.Pow(axis.Momentum.Length, 2));
        return weights.Zip(cut, (weight, value) =>
            weight > Present ? weight * value : double.IsFinite(value) ? weight * Math.Min(value, ceiling) : 0).Sum();
    }
}
