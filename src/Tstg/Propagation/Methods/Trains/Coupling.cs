using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Kicking;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>The coupling W of a <see cref="SplitPotential"/> on given grids, accurate where the state has been.</summary>
internal sealed class Coupling
{
    // Enough fresh points for a root mean square within a factor of two.
    private const int CheckPoints = 48;
    private readonly SplitPotential _split;
    private readonly Band[] _axes;
    private readonly Train _train;
    private readonly double[][] _cuts;
    private readonly double[][] _absorbers;

    public Coupling(
        SplitPotential split, Band[] axes, double[][] visited, double accuracy, int maxRank, CancellationToken cancellation)
    {
        (_split, _axes, Visited, Accuracy) = (split, axes, visited, accuracy);
        _train = new CouplingBuilder(axes, visited, accuracy, maxRank, cancellation).Build(split.Coupled.Potential);
        _absorbers = [.. split.Absorbers.Select((absorber, j) => GridPotential.Tabulate(absorber, axes[j].Nodes()))];

        // A term may fall below its value at the centre. Its least value then goes to the first coordinate.
        for (int j = 1; j < _absorbers.Length; j++)
        {
            double least = _absorbers[j].Aggregate(double.MinNumber);
            (_absorbers[0], _absorbers[j]) =
                ([.. _absorbers[0].Select(rate => rate + least)], [.. _absorbers[j].Select(rate => rate - least)]);
        }

        _cuts = [.. axes.Select((axis, j) =>
            Array.ConvertAll(split.CoupledCuts[j].Tabulate([axis]), value => double.IsFinite(value) ? value : 0))];
    }

    /// <summary>For each coordinate, the distribution under which the train was made.</summary>
    public double[][] Visited { get; }

    /// <summary>The root mean square error in energy at which approximations aim.</summary>
    public double Accuracy { get; }

    public int Rank => _train.Rank;

    /// <summary>The root mean square of W's fluctuation about its mean fields.</summary>
    public double Strength(SchmidtTrain state) => Separate(state).Fluctuation.Norm;

    /// <summary>
    /// ⟨ψ|M − Offset|ψ⟩. The cuts of M are left to cancel in those of V, where a pole would be capped in another way.
    /// </summary>
    public double Energy(SchmidtTrain state) =>
        LazyProduct.Expectation(_train, state.Train).Real - (_split.Offset * state.Norm * state.Norm);

    /// <summary>
    /// exp(−itW)ψ, with the estimate of its error as Dropped. W's mean fields are phases on the local bases, exact and free, so
    /// only its fluctuation, which stays small however far the state travels, needs more.
    /// </summary>
    public SchmidtTrain Kick(SchmidtTrain state, double time, double allowed, Exponential exponential)
    {
        var (fields, fluctuation) = Separate(state);
        state = state.Map((basis, j) =>
            basis.ScaleColumns(
                Phases.Of([.. fields[j].Select((field, x) => field - _cuts[j][x] - (_split.Offset / _axes.Length))], -time)));
        state = exponential.Apply(state, fluctuation, time, allowed);
        return _absorbers.Length == 0 ? state : state.Train
            .Map((basis, j) => basis.ScaleColumns(Array.ConvertAll(_absorbers[j], rate => Kicker.Damping(rate, time)).AsRow()))
            .Round(0) with
        { Dropped = state.Dropped };
    }

    /// <summary>
    /// The norm by which the error in W, as a kick would use it, changes this state over a time; from fresh points drawn from it.
    /// </summary>
    public double Misfit(SchmidtTrain state, double time, Random random)
    {
        if (_split.Coupled.IsFree)
        {
            return 0;
        }

        var (fields, fluctuation) = Separate(state);
        double sum = 0, total = 0;
        for (int n = 0; n < CheckPoints; n++)
        {
            var (point, weight) = Draws.FromState(state, random);
            double exact = _split.Coupled.Potential.Value([.. point.Select((index, j) => _axes[j][index])]);
            double error = (fluctuation.Train.Value(point) + point.Select((index, j) => fields[j][index]).Sum() - exact)
                .Magnitude;

            // However wrong a phase is, the value changes by at most twice its size.
            total += weight;
            sum += weight * (time * error < 2 ? Math.Pow(time * error, 2) : 4);
        }

        return Math.Sqrt(sum / total);
    }

    private static double Mean(double[] values, double[] weights) => Blas.Dot(values.AsRow(), weights.AsRow()).Real;

    // M = Σ fieldⱼ(xⱼ) + fluctuation, where the fluctuation has no mean field under the state's marginals.
    private (double[][] Fields, SchmidtTrain Fluctuation) Separate(SchmidtTrain state)
    {
        int d = _axes.Length;
        double[][] marginals = state.Distributions(), fields = Weighted.MeanFields(_train, marginals);
        double mean = Mean(fields[0], marginals[0]);
        fields = Array.ConvertAll(fields, field => Array.ConvertAll(field, value => value - (mean * (d - 1) / d)));
        Train rest = _train.Plus(Train.SumOfRows(Array.ConvertAll(fields, BlockAlgebra.AsRow)).Scale(-1));
        return (fields,
            Weighted.Round(
                rest, marginals, Math.Max(Accuracy / Math.Sqrt(2 * d), Rounding.PerSweep * Math.Abs(mean)), Rounding.PerSweep));
    }
}
