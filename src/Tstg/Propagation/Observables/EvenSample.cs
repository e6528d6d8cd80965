using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>
/// The state at equal steps through a cell, or through each of its elements. Where the state fades at the ends and a function is
/// smooth, the plain sum is its integral, and then it does not change when the points are moved.
/// </summary>
internal sealed class EvenSample
{
    /// <summary>No wave looks the same on this many moved grids, whatever its phase.</summary>
    public const int Moves = 3;

    // The points for each Planck cell along an axis, which leave room for the function's own wave numbers, and for each element.
    private const double Density = 1.2;
    private const int PerElement = 12;

    // The share of a step for each move and axis. No small whole multiples of them add up to a whole number.
    private static readonly double[] Staggers = [PatchSampling.Stagger, 0.2451223338, 0.5698402910];

    private readonly Complex[][] _psi;
    private readonly Quadrature[] _rules;

    /// <summary>The steps are longer by the factor <paramref name="thinning"/> than the state needs.</summary>
    public EvenSample(IReadOnlyList<State> states, Cell cell, int move, double thinning)
    {
        _rules = [.. Enumerable.Range(0, cell.Dimension).Select(j => Rule(cell, j, (0.5 + (move * Staggers[j])) % 1, thinning))];
        (Cell, Nodes) = (cell, Array.ConvertAll(_rules, rule => rule.Nodes));
        _psi = [.. states.Select(state => state.Sample(Nodes))];
        Volumes = _rules.Select(rule => rule.Weights).Aggregate(Outer);
    }

    public Cell Cell { get; }

    public double[][] Nodes { get; }

    /// <summary>The volume that each point stands for.</summary>
    public double[] Volumes { get; }

    /// <summary>For each surface, the probability at each point.</summary>
    public double[][] Parts => field ??= Array.ConvertAll(_psi, Weigh);

    /// <summary>The probability at each point.</summary>
    public double[] Probabilities => field ??= Parts.Aggregate(Sum);

    public static double Points(Cell cell) =>
        Enumerable.Range(0, cell.Dimension).Aggregate(1.0, (count, j) => count * StepsAlong(cell, j) * (cell.Joints.Length + 1));

    /// <summary>The largest density of one coordinate.</summary>
    [MethodImpl(Lanes.Hot)]
    public double PeakDensity(int axis)
    {
        double[] density = new double[Nodes[axis].Length], probabilities = Probabilities, steps = _rules[axis].Weights;
        int inner = Nodes.Skip(axis + 1).Aggregate(1, (count, line) => count * line.Length);
        for (int i = 0, at = 0; i < probabilities.Length; at = at + 1 < density.Length ? at + 1 : 0)
        {
            for (int end = i + inner; i < end; i++)
            {
                density[at] += probabilities[i];
            }
        }

        return density.Zip(steps, (probability, step) => probability / step).Max();
    }

    /// <summary>Adds to each of the integrals.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Add(Integrand integrand, double[] sums)
    {
        const int Batch = Integrand.Batch;
        var (psi, index) = (new Block(_psi.Length, Batch), new int[Nodes.Length]);
        double[] x = new double[Nodes.Length * Batch], values = new double[sums.Length * Batch], probabilities = Probabilities;
        double[] volumes = new double[Batch];
        double least = integrand.Negligible / Volumes.Length;
        for (int i = 0, count = 0; i < Volumes.Length; i++)
        {
            if (probabilities[i] > least)
            {
                for (int j = 0; j < index.Length; j++)
                {
                    x[(j * Batch) + count] = Nodes[j][index[j]];
                }

                for (int a = 0; a < _psi.Length; a++)
                {
                    psi[a, count] = _psi[a][i];
                }

                volumes[count++] = Volumes[i];
            }

            for (int j = index.Length - 1; j >= 0 && ++index[j] == Nodes[j].Length; j--)
            {
                index[j] = 0;
            }

            if (count == Batch || i == Volumes.Length - 1)
            {
                integrand.Evaluate(x, psi, values);
                for (int c = 0; c < sums.Length; c++)
                {
                    double sum = 0;
                    for (int n = 0; n < count; n++)
                    {
                        sum += volumes[n] * values[(c * Batch) + n];
                    }

                    sums[c] += sum;
                }

                count = 0;
            }
        }
    }

    private static double StepsAlong(Cell cell, int axis) =>
        PerElement + Math.Ceiling(Density * cell.Box.Position[axis].Length * cell.Box.Momentum[axis].Length / Math.Tau);

    private static Quadrature Rule(Cell cell, int axis, double offset, double thinning)
    {
        int steps = (int)Math.Ceiling(StepsAlong(cell, axis) / thinning);
        var (nodes, weights) = (new double[steps], new double[steps]);
        for (int i = 0; i < steps; i++)
        {
            (nodes[i], weights[i]) = ((2 * (i + offset) / steps) - 1, 1.0 / steps);
        }

        return new Quadrature(nodes, weights)
            .OnPanels([cell.Box.Position[axis].Min, .. cell.Joints, cell.Box.Position[axis].Max]);
    }

    [MethodImpl(Lanes.Hot)]
    private static double[] Outer(double[] a, double[] b)
    {
        var product = new double[a.Length * b.Length];
        for (int i = 0; i < a.Length; i++)
        {
            for (int k = 0; k < b.Length; k++)
            {
                product[(i * b.Length) + k] = a[i] * b[k];
            }
        }

        return product;
    }

    [MethodImpl(Lanes.Hot)]
    private static double[] Sum(double[] a, double[] b)
    {
        var sum = new double[a.Length];
        for (int i = 0; i < a.Length; i++)
        {
            sum[i] = a[i] + b[i];
        }

        return sum;
    }

    [MethodImpl(Lanes.Hot)]
    private double[] Weigh(Complex[] psi)
    {
        var probabilities = new double[psi.Length];
        for (int i = 0; i < psi.Length; i++)
        {
            probabilities[i] = Volumes[i] * ((psi[i].Real * psi[i].Real) + (psi[i].Imaginary * psi[i].Imaginary));
        }

        return probabilities;
    }
}
