using Tstg.Elements;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Methods.SpectralElements;

namespace Tstg.Levels.Lines;

/// <summary>What a function holds on an element that the nodes of <see cref="Legendre.Gauss"/> do not show.</summary>
internal static class ElementDetail
{
    // The barycentric weights of Gauss's nodes.
    private static readonly double[] Barycentric = [.. Legendre.Gauss.Nodes.Select((x, q) =>
        (q % 2 == 0 ? 1 : -1) * Math.Sqrt((1 - (x * x)) * Legendre.Gauss.Weights[q]))];

    /// <summary>
    /// The formula's bound counts a feature only in the box that holds its centre. Its flank can reach into a long neighbour,
    /// where it shows as the misfit, at the ends, of the polynomial through the nodes.
    /// </summary>
    public static double Of(Potential function, Interval element, double waveNumber)
    {
        Interval inside = Mesher.Inside(element);
        double[] nodes = Legendre.Gauss.OnPanels([inside.Min, inside.Max]).Nodes;
        double[] values = GridPotential.Tabulate(function, [.. nodes, inside.Min, inside.Max]);
        double noise = Rounding.PerSweep
            * (values.Max(Math.Abs) + ((values.Max() - values.Min()) * element.Magnitude / element.Length));
        return function.DetailBeyond([inside], 0, waveNumber)
            + Math.Max(0, Math.Max(Misfit(-1, values[^2]), Misfit(1, values[^1])) - noise);

        double Misfit(int end, double value)
        {
            double sum = 0, total = 0;
            for (int q = 0; q < nodes.Length; q++)
            {
                double weight = Barycentric[q] / (end - Legendre.Gauss.Nodes[q]);
                (sum, total) = (sum + (weight * (values[q] - value)), total + weight);
            }

            return Math.Abs(sum / total);
        }
    }
}
