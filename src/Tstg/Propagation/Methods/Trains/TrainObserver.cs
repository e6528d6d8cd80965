using System.Numerics;
using Tstg.Grids;
using Tstg.Potentials;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.States;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>
/// The integrals of a state that is held as a train. Those of one coordinate come from its reduced density matrix.
/// </summary>
internal sealed class TrainObserver : IMeasurable, IHasOwnMeans
{
    // Truncation leaves noise everywhere, so the state is present only where it has this much probability.
    private const double Present = 1e-12;
    private const int FinePoints = 1 << 15;

    private readonly TrainRun _run;
    private readonly SplitPotential _split;
    private readonly WaveTrain[] _targets;
    private readonly SchmidtTrain _state;
    private readonly double _error;
    private readonly (double[][] Position, double[][] Momentum)[] _distributions;

    public TrainObserver(TrainRun run, SplitPotential split, WaveTrain[] targets, double error)
    {
        // Drifts and truncation leave the singular values slightly off.
        (_run, _split, _targets, _state, _error) = (run, split, targets, run.State.Train.Round(0), error);
        _distributions = [.. run.Axes.Select((axis, j) => TrainState.Purified(axis, _state.Orbitals(j)))
            .Select(patch => new Spectrum(patch.Axes).Distributions(patch.Values))];
    }

    /// <summary>The coordinates whose own terms of V are to be integrated on a far finer grid.</summary>
    public Func<int, bool>? IsRough { get; init; }

    public State State => new TrainState(_run.Axes, _state);

    public Moments Along(int axis)
    {
        Band band = _run.Lines[axis].Axis;
        var moments = Moments.Of(band, _distributions[axis].Position[0], _distributions[axis].Momentum[0]);
        return band.IsClosed && TrainState.Purified(band, _state.Orbitals(axis)) is var own
            ? moments.OverPeriod(new(own.Axes), own, 0)
            : moments;
    }

    public double PotentialEnergy() => _run.Coupling.Energy(_state) + Enumerable.Range(0, _run.Lines.Length).Sum(CutEnergy);

    public Complex Overlap(int target) => _targets[target].On(_run.Axes).Train.Dot(_state.Train);

    public Integral Mean(Potential function, double accuracy) => new TrainMeans(_run.Axes, _state, accuracy).Of(function);

    /// <summary>Of the terms of V in this coordinate alone.</summary>
    private double CutEnergy(int axis)
    {
        Band[] grid = [_run.Lines[axis].Axis];
        double[] weights = _distributions[axis].Position[0];
        if (IsRough?.Invoke(axis) == true)
        {
            Patch own = TrainState.Purified(grid[0], _state.Orbitals(axis));
            int factor = FinePoints / grid[0].Points;
            grid = [grid[0].Finer(factor)];
            Patch fine = own.Project([grid[0], .. own.Axes[1..]]);
            weights = new Spectrum(fine.Axes).Distributions(fine.Values).Position[0];
        }

        double[] cut = [.. _split.Cuts[axis].Tabulate(grid).Zip(_split.CoupledCuts[axis].Tabulate(grid), (whole, coupled) =>
            double.IsFinite(coupled) ? whole - coupled : 0)];
        double least = Math.Min(weights.Max() / 2, Math.Max(Present, _error * _error));
        double ceiling = Ceiling.Over(cut.Where((_, x) => weights[x] > least), grid)
            .On(grid, _error);
        return weights.Zip(cut, (weight, value) =>
            double.IsFinite(value) || weight > Present ? weight * Math.Min(value, ceiling) : 0).Sum();
    }
}
