namespace Tstg.Bench.Study;

/// <summary>A factor's wave function at every output time, certified by a second resolution.</summary>
/// <param name="Waves">The finer of the two runs.</param>
/// <param name="Error">Its L² error on any row.</param>
/// <param name="Energy">The mean and the spread of the energy.</param>
/// <param name="EnergyError">The error of that mean.</param>
/// <param name="EnergyRange">The widest range of energies on its grids.</param>
internal sealed record Solution(
    Wave[] Waves, double Error, (double Mean, double Sigma) Energy, double EnergyError, double EnergyRange)
{
    /// <summary>The norm left to the edges of the coarser run, as a share of the error allowed, and its limits.</summary>
    private const double LevelShare = 0.02, LowestLevel = 1e-11, HighestLevel = 1e-6;

    /// <summary>The finer run's error is below twice the distance to the coarser if it is smaller by a third or more.</summary>
    public const double Safety = 2;

    private const int Rungs = 3;

    /// <summary>The share of the budget for the first run, which has to leave enough for a costlier second.</summary>
    private const double FirstShare = 0.3;

    /// <summary>Null if the error allowed cannot be certified within the budget of <see cref="Evolution.Work"/>.</summary>
    public static Solution? Certify(Factor factor, double[] times, double allowed, double budget)
    {
        // Errors move unitarily and pile up, so the sampled rows stand for all.
        int[] compared = Rows.Sampled(times.Length);
        double level = Math.Clamp(LevelShare * allowed, LowestLevel, HighestLevel);
        var coarse = new Evolution(factor, level, 0);
        Wave[]? rough = coarse.Run([.. compared.Select(row => times[row])], FirstShare * budget);
        for (int rung = 1; rung < Rungs && rough is not null; rung++)
        {
            budget -= coarse.Work;
            var fine = new Evolution(factor, level, rung);
            if (fine.Run(times, budget) is not { } waves)
            {
                break;
            }

            double error = Safety * compared.Zip(rough, (row, other) => Separation(waves[row], other)).Max();
            if (error <= allowed)
            {
                var energy = fine.Energy();
                return new(waves, error, energy, Safety * Math.Abs(energy.Mean - coarse.Energy().Mean), fine.EnergyRange);
            }

            (coarse, rough) = (fine, [.. compared.Select(row => waves[row])]);
        }

        return null;
    }

    public static double Separation(Wave fine, Wave coarse)
    {
        double[][] nodes = [.. fine.Windows.Select(w => Enumerable.Range(0, w.Points).Select(j => w.Node(j)).ToArray())];
        return Math.Sqrt(fine.Cell * fine.Values.Zip(coarse.Sample(nodes), (a, b) => Wave.Squared(a - b)).Sum());
    }
}
