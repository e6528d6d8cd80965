using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;

namespace Tstg.Propagation.Planning;

/// <summary>
/// A few lattice points that stand for a state. They are drawn evenly along the runs, in proportion to a small
/// power of the mass, so that the far tails are represented too, and are weighted back.
/// </summary>
internal sealed class PhaseSample(int dimension)
{
    public const int Count = 64;

    private double[] _cumulative = [];

    /// <summary>A row of <see cref="Count"/> for each coordinate.</summary>
    public double[] Positions { get; } = new double[dimension * Count];

    public double[] Momenta { get; } = new double[dimension * Count];

    /// <summary>The probability that each point stands for.</summary>
    public double[] Weights { get; } = new double[Count];

    /// <summary>A number in [0, 1) that depends on every bit of the time: each step draws afresh, and each run alike.</summary>
    public static double Shuffle(double time) =>
        (((ulong)BitConverter.DoubleToInt64Bits(time + 1) * 0x9E3779B97F4A7C15) >> 11) / (double)(1L << 53);

    [MethodImpl(Lanes.Hot)]
    public void Draw(Coefficients state, double shuffle)
    {
        Growth.Reserve(ref _cumulative, state.Runs + 1);
        double mass = 0, weights = 0;
        for (int run = 0; run < state.Runs; run++)
        {
            double own = state.Mass(run), root = Math.Sqrt(Math.Sqrt(own));
            mass += own;
            _cumulative[run + 1] = _cumulative[run] + (dimension == 1 ? Math.Sqrt(root) : root);
        }

        Array.Clear(Weights);
        for (int n = 0, run = 0; n < Count && mass > 0; n++)
        {
            double target = (n + shuffle) / Count * _cumulative[state.Runs];
            while (run < state.Runs - 1 && _cumulative[run + 1] <= target)
            {
                run++;
            }

            double share = _cumulative[run + 1] - _cumulative[run];
            int lane = Math.Min((int)((target - _cumulative[run]) / share * state.RunLength), state.RunLength - 1);
            weights += Weights[n] = state.Mass(run, lane) / share;
            for (int j = 0; j < dimension; j++)
            {
                (Positions[(j * Count) + n], Momenta[(j * Count) + n]) = (state.Position(run, j), state.Momentum(run, lane, j));
            }
        }

        for (int n = 0; n < Count && weights > 0; n++)
        {
            Weights[n] *= mass / weights;
        }
    }

    public double[] Position(int n) => [.. Enumerable.Range(0, dimension).Select(j => Positions[(j * Count) + n])];

    public unsafe void CopyTo(BatchRows rows)
    {
        Positions.CopyTo(new Span<double>(rows.Position(0), Positions.Length));
        Momenta.CopyTo(new Span<double>(rows.Momentum(0), Momenta.Length));
    }

    /// <summary>The largest |q·p| + τ·p²/2: the size of the phases, whose rounding no step can avoid.</summary>
    public double LargestPhase(double slice)
    {
        double largest = 0;
        for (int k = 0; k < Positions.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(Positions[k] * Momenta[k]) + (slice * Momenta[k] * Momenta[k] / 2));
        }

        return dimension * largest;
    }
}
