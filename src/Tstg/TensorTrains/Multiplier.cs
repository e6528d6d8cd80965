using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// A real function w, prepared for exp(−itw) on a state. The work is set by the state's weakest parts, where a few coordinates
/// are far out at once and w is many times its root mean square. A wall beyond even those would only make the exponential
/// stiff, so there w is faded to its average over the coordinate that is to blame.
/// </summary>
internal sealed class Multiplier
{
    private const double ExcitedCoordinates = 4;

    // Fading starts at a phase t·w between these, the lowest that the state does not notice.
    private const double LowestPhase = 2;
    private const double HighestPhase = 64;
    private readonly double[][] _distributions;

    /// <summary>Prepares a function that has the singular values that it has under the state's marginals.</summary>
    public Multiplier(SchmidtTrain w, SchmidtTrain state, double time, double allowed)
    {
        // The weakest parts fill all local functions alike. Those coordinates are most often far out that then feel w most.
        _distributions = state.Distributions();
        double[][] usual = Phases(w, time),
            filled = [.. state.Train.Bases.Select(basis => Draws.Normalised(basis.ColumnWeights()))];
        double[] felt =
            [.. filled.Zip(usual, (weights, phases) => weights.Zip(phases, (weight, phase) => weight * phase * phase).Sum())];
        double total = felt.Sum() + double.Epsilon, limit = LowestPhase;
        SchmidtTrain wide = Weighted.Round(
            w.Train, [.. felt.Select((part, j) => Mix(_distributions[j], filled[j], ExcitedCoordinates * part / total))], 0, 0);
        double[][] extreme = Phases(wide, time);
        while ((Error = Math.Sqrt(usual.Select((_, j) => Fading(j)).Sum())) > allowed && limit < HighestPhase)
        {
            limit *= 2;
        }

        Faded = wide.Map((basis, j) =>
        {
            Block faded = basis.Copy();
            Blas.Add(-1, Variation(basis, j).ScaleColumns(Array.ConvertAll(extreme[j], Removed).AsRow()), faded);
            return faded;
        });

        double Removed(double phase) => Math.Max(0, 1 - (limit * limit / (phase * phase)));

        double Fading(int j) =>
            _distributions[j].Select((p, x) => p * Math.Pow(Math.Min(2, usual[j][x] * Removed(extreme[j][x])), 2)).Sum();
    }

    /// <summary>The faded function, with the singular values that it has on the state's weakest parts.</summary>
    public SchmidtTrain Faded { get; }

    /// <summary>The norm by which fading changes exp(−itw)ψ.</summary>
    public double Error { get; }

    private static double[] Mix(double[] a, double[] b, double share) =>
        share < 1 ? [.. a.Zip(b, (p, q) => ((1 - share) * p) + (share * q))] : b;

    // At each point of each coordinate, the root mean square of t·w less its average over that coordinate.
    private double[][] Phases(SchmidtTrain w, double time) => [.. _distributions.Select((_, j) =>
        Array.ConvertAll(Variation(w.Orbitals(j), j).ColumnWeights(), square => Math.Abs(time) * Math.Sqrt(square)))];

    private Block Variation(Block rows, int j)
    {
        Block variation = rows.Copy();
        Blas.Add(-1, rows.Times(_distributions[j].AsRow().Transposed()).Times(Train.Ones(rows.Columns)), variation);
        return variation;
    }
}
