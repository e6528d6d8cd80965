using System.Numerics;
using Tstg.Numerics;

namespace Tstg.TensorTrains;

/// <summary>
/// Multiplies a state of unit norm by exp(−itw) for a real train w. The local bases and the bonds are widened to hold what the
/// product needs, the state moves within them, and what it turns out not to use is dropped.
/// </summary>
/// <param name="maxRank">The largest rank allowed.</param>
/// <param name="random">The source of the samples.</param>
/// <param name="watch">Is shown the trains worked on, and may throw to end the work.</param>
internal sealed class Exponential(int maxRank, Random random, Action<Train> watch)
{
    private const double BasisShare = 0.3;
    private const double SamplingSafety = 2;
    private const double FadingShare = 0.1;
    private const double LanczosShare = 0.2;
    private const int FewestSamples = 12;
    private const int MostAttempts = 12;
    private const double NextOrder = 4;

    /// <summary>The product, whose Dropped is the norm that was truncated or found no room.</summary>
    /// <param name="state">ψ.</param>
    /// <param name="w">The function, with the singular values that it has under the marginals of ψ.</param>
    /// <param name="time">t.</param>
    /// <param name="allowed">The error to aim at.</param>
    /// <exception cref="RankLimitException">That needs too large a rank.</exception>
    public SchmidtTrain Apply(SchmidtTrain state, SchmidtTrain w, double time, double allowed)
    {
        int d = state.Modes.Length;
        double threshold = Math.Max(allowed / Math.Sqrt(2 * d), Rounding.PerSweep), phase = Math.Abs(time) * w.Norm;
        if (phase <= threshold)
        {
            return state with { Dropped = phase };
        }

        // New directions of some weight give rise to others at the next order. The result then guides another attempt.
        SchmidtTrain guide = state;
        for (int attempts = 1; ; attempts++)
        {
            var multiplier = new Multiplier(w, guide, time, FadingShare * allowed);
            SchmidtTrain faded = multiplier.Faded;
            double leak = LanczosShare * threshold * Math.Sqrt(2 * d);
            var bases = new Block[d];
            for (int j = 0; j < d; j++)
            {
                (bases[j], double rest) =
                    WidenBasis(state.Train.Bases[j], guide.Orbitals(j), faded.Orbitals(j), time, BasisShare * threshold);
                leak = double.Hypot(leak, SamplingSafety * rest);
            }

            var (wide, missed) = WidenBonds(state.Train.In(bases), faded.Train, guide.Train, threshold / phase);
            watch(wide);
            SchmidtTrain result = ProjectorSplitting.Evolve(wide, faded.Train, time, LanczosShare * threshold).Round(threshold);
            RankLimitException.ThrowIfAbove(result.Train.Rank, maxRank);
            double nextOrder = Newest(result, guide.Train) * Math.Min(1, Math.Abs(time) * faded.Norm);
            if (nextOrder <= NextOrder * threshold || attempts == MostAttempts)
            {
                double dropped = double.Hypot(result.Dropped, double.Hypot(leak, missed * phase));
                dropped += multiplier.Error + (attempts == MostAttempts ? nextOrder : 0);
                return multiplier.Clean(result) with { Dropped = dropped };
            }

            guide = result;
        }
    }

    // The largest singular value that lies beyond an earlier state's rank.
    private static double Newest(SchmidtTrain result, Train earlier) =>
        result.Bonds.Zip(earlier.Cores, (values, core) => values.ElementAtOrDefault(core.Left)).Max();

    // The other coordinates act on this one as a random field. The basis is widened until it holds the state in any such field.
    private (Block Rows, double Missed) WidenBasis(Block basis, Block orbitals, Block fields, double time, double threshold)
    {
        var samples = new Block(0, orbitals.Columns);
        for (int count = Math.Max(FewestSamples, orbitals.Rows); ; count = samples.Rows)
        {
            Block drawn = Noise(count, orbitals.Rows).Times(orbitals), angles = Noise(count, fields.Rows).Times(fields);
            samples = samples.Above(drawn.Lines().ScaleColumns(Phases.Of(angles.Re, -time)).Reshape(count, samples.Columns));
            var space = RangeFinder.Find(basis, samples, threshold, 0);
            if (!(space.Missed > threshold))
            {
                return space;
            }
        }
    }

    private (Train Train, double Missed) WidenBonds(Train state, Train w, Train ket, double threshold)
    {
        var enrichment = new Enrichment(state, w, ket);
        for (int columns = Lanes.Pad((3 * ket.Rank / 2) + Lanes.Widest); ; columns = Lanes.Pad(3 * columns / 2))
        {
            watch(ket);
            if (enrichment.Try(columns, threshold, random) is { } wide)
            {
                return wide;
            }

            RankLimitException.ThrowIfAbove(columns / 4, maxRank + FewestSamples);
        }
    }

    private Block Noise(int rows, int columns) =>
        BlockAlgebra.Create(rows, columns, (_, _) => new Complex(Draws.Normal(random), Draws.Normal(random)));
}
