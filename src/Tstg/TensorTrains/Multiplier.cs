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

    // Fading starts at the lowest phase t·w, from the first on, that the state does not notice. Beyond the second it may notice
    // a few times more, or the noise at the ends of the grid would keep a wall from ever fading.
    private const double LowestPhase = 2;
    private const double HighPhase = 16;
    private const double HighestPhase = 128;
    private const double Leniency = 4;
    private readonly double _time;
    private readonly double _allowed;
    private readonly double[][] _distributions;
    private readonly double[][] _usual;
    private readonly double[][] _walls;

    /// <summary>Prepares a function that has the singular values that it has under the state's marginals.</summary>
    public Multiplier(SchmidtTrain w, SchmidtTrain state, double time, double allowed)
    {
        (_time, _allowed, _distributions) = (Math.Abs(time), allowed, state.Distributions());
        _usual = PhasesOf(w);

        // Walls go first, or the noise on them would pass for the state's weakest parts. Where two walls meet, the phase is
        // about the product of theirs over its root mean square, and that too must stay small.
        (w, _walls) = Fade(w, _usual, Math.Min(LowestPhase, Math.Sqrt(_time * w.Norm)));
        Error *= 2;

        // The weakest parts fill all local functions alike. Those coordinates are most often far out that then feel w most.
        double[][] filled = [.. state.Train.Bases.Select(basis => Draws.Normalised(basis.ColumnWeights()))];
        double[] felt = [.. filled.Zip(PhasesOf(w), (weights, phases) => weights.Zip(phases, (p, x) => p * x * x).Sum())];
        double total = felt.Sum() + double.Epsilon;
        double[][] weakest = [.. felt.Select((part, j) => Mix(_distributions[j], filled[j], ExcitedCoordinates * part / total))];
        w = Weighted.Round(w.Train, weakest, 0, 0);
        Faded = Fade(w, PhasesOf(w), LowestPhase).Function;
    }

    /// <summary>The faded function, with the singular values that it has on the state's weakest parts.</summary>
    public SchmidtTrain Faded { get; }

    /// <summary>The norm by which fading changes exp(−itw)ψ.</summary>
    public double Error { get; private set; }

    /// <summary>
    /// Damps the state on the walls that were faded, where noise would otherwise pile up. That changes it by no more than the
    /// fading does, and is part of <see cref="Error"/>.
    /// </summary>
    public SchmidtTrain Clean(SchmidtTrain state) => state.Map((basis, j) => basis.ScaleColumns(_walls[j].AsRow()));

    private static double[] Mix(double[] a, double[] b, double share) =>
        share < 1 ? [.. a.Zip(b, (p, q) => ((1 - share) * p) + (share * q))] : b;

    private (SchmidtTrain Function, double[][] Kept) Fade(SchmidtTrain w, double[][] phases, double limit)
    {
        while (limit < HighestPhase && Change() > (limit < HighPhase ? _allowed : Leniency * _allowed))
        {
            limit *= 2;
        }

        Error += Change();
        SchmidtTrain function = w.Map((basis, j) =>
        {
            Block faded = basis.Copy();
            Blas.Add(-1, Variation(basis, j).ScaleColumns(Array.ConvertAll(phases[j], Removed).AsRow()), faded);
            return faded;
        });
        return (function, Array.ConvertAll(phases, row => Array.ConvertAll(row, x => 1 - (Math.Min(1, x) * Removed(x)))));

        double Removed(double phase) => phase > limit ? 1 - (limit * limit / (phase * phase)) : 0;

        double Change() => Math.Sqrt(_distributions.Select((weights, j) =>
            weights.Select((p, x) => p * Math.Pow(Math.Min(2, _usual[j][x] * Removed(phases[j][x])), 2)).Sum()).Sum());
    }

    // At each point of each coordinate, the root mean square of t·w less its average over that coordinate.
    private double[][] PhasesOf(SchmidtTrain w) => [.. _distributions.Select((_, j) =>
        Array.ConvertAll(Variation(w.Orbitals(j), j).ColumnWeights(), square => _time * Math.Sqrt(square)))];

    private Block Variation(Block rows, int j)
    {
        Block variation = rows.Copy();
        Blas.Add(-1, rows.Times(_distributions[j].AsRow().Transposed()).Times(Train.Ones(rows.Columns)), variation);
        return variation;
    }
}
