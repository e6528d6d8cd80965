using System.Numerics;
using Tstg.Bench.Study;

namespace Tstg.Bench.Breaks;

/// <summary>One coordinate's wave function at all times, certified by a second resolution.</summary>
/// <param name="Spectrum">The finer of the two.</param>
/// <param name="Error">Its L² error on any row.</param>
/// <param name="EnergyError">The error of its mean energy.</param>
internal sealed record LineSolution(Spectrum Spectrum, double Error, double EnergyError)
{
    /// <summary>The norm that the coarser basis may neglect, as a share of the error allowed, and its limit.</summary>
    private const double LevelShare = 0.2, HighestLevel = 1e-4;

    /// <summary>The level falls while the basis stays this small, since a true error is often far below the tolerance.</summary>
    private const int CheapShapes = 260;

    private const double LevelStep = 10, LowestLevel = 1e-12;
    private const int Rungs = 3;

    /// <summary>Null if the error allowed cannot be certified with this many shapes, whose cube is the cost.</summary>
    public static LineSolution? Certify(Factor line, double[] times, double allowed, int mostShapes)
    {
        double level = Math.Min(LevelShare * allowed, HighestLevel);
        while (level > LowestLevel && new Layout(line, times[^1], level / LevelStep, 1).Basis.Count <= CheapShapes)
        {
            level /= LevelStep;
        }

        Spectrum? coarse = null;
        for (int rung = 1; rung < Rungs; rung++)
        {
            var layout = new Layout(line, times[^1], level, rung);
            if (layout.Basis.Count > mostShapes)
            {
                break;
            }

            coarse ??= new(line, new(line, times[^1], level, 0));
            var fine = new Spectrum(line, layout);

            // Both may miss the same part of the start, such as what lies beyond a wall, so that is charged on its own.
            double distance = Rows.Sampled(times.Length).Max(row => Separation(fine, coarse, times[row]));
            double error = (Solution.Safety * distance) + fine.Loss;
            if (error <= allowed)
            {
                return new(fine, error, Solution.Safety * Math.Abs(fine.Energy.Mean - coarse.Energy.Mean));
            }

            coarse = fine;
        }

        return null;
    }

    private static double Separation(Spectrum fine, Spectrum coarse, double time)
    {
        Complex[] a = fine.At(time), b = coarse.At(time);
        double[] edges = [.. fine.Basis.Edges, .. coarse.Basis.Edges];
        return Math.Sqrt(Legendre.Nodes(edges.Min(), edges.Max(), edges, Math.Max(fine.Basis.Points, coarse.Basis.Points))
            .Sum(x => x.Weight * Wave.Squared(fine.Basis.At(a, x.U).Value - coarse.Basis.At(b, x.U).Value)));
    }
}
