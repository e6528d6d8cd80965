using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.States;
using Tstg.TensorTrains;

namespace Tstg.Propagation.Methods.Trains;

/// <summary>
/// The state's passage through one stride, in one step of the splitting or in two of half the length: kicks by the coupling
/// alternate with drifts, in which each coordinate's local functions move by its TSTG kernel and no rank changes.
/// </summary>
internal sealed class Passage(Line[] lines, Coupling coupling, Allowance allowed, Exponential exponential)
{
    // What different coordinates lose lies in different places, so the squares add, up to this factor for what they share.
    private const double Shared = 1.5;

    // A kick's error is sampled as if the coordinates were independent. That evens out over many of them, and was measured to
    // miss up to half for two that are strongly coupled.
    private double Scatter => 1 + (2.0 / lines.Length);

    /// <summary>The sum of the kicks' errors.</summary>
    public double Truncated { get; private set; }

    /// <summary>For each coordinate, the sum of the drifts' errors from the slices.</summary>
    public double[] Slicing { get; } = new double[lines.Length];

    /// <summary>For each coordinate, the sum of what the drifts lost at the lattice's ends.</summary>
    public double[] Absorbed { get; } = new double[lines.Length];

    /// <summary>For each coordinate, where the state was around the drifts that lost too much; null if none did.</summary>
    public PhaseBox?[] Needed { get; } = new PhaseBox?[lines.Length];

    /// <summary>The state at a few times along the two steps, the last of which is their end.</summary>
    public List<SchmidtTrain> Stations { get; } = [];

    public double TotalSlicing => Slicing.Sum();

    public double TotalAbsorbed => Shared * Math.Sqrt(Absorbed.Sum(loss => loss * loss));

    /// <summary>The kernels that a stride needs.</summary>
    public static double[] Durations(SplittingScheme scheme, double stride) =>
        [.. scheme.Drifts.Select(a => Math.Abs(a * stride / 2)).Distinct()];

    /// <summary>
    /// Where the drifts alone take the state in the middle and at the end of a stride, if it stays on the grids.
    /// </summary>
    public static SchmidtTrain[] Preview(SchmidtTrain state, Line[] lines, SplittingScheme scheme, double stride)
    {
        SchmidtTrain middle = Step(state);
        return [.. new[] { middle, Step(middle) }.Where(next => lines.Select((_, j) => next.Orbitals(j)).All(Stays))];

        SchmidtTrain Step(SchmidtTrain from) =>
            from.Map((basis, j) => scheme.Drifts.Aggregate(basis, (rows, share) => lines[j].Move(rows, share * stride / 2)));

        bool Stays(Block orbitals) => Blas.SquaredNorm(orbitals) > state.Norm * state.Norm / 2;
    }

    /// <summary>Two steps, with every error measured.</summary>
    public SchmidtTrain Fine(SchmidtTrain state, SplittingScheme scheme, double stride)
    {
        double[] kicks = [.. scheme.Kicks[..^1], scheme.Kicks[^1] + scheme.Kicks[0], .. scheme.Kicks[1..]];
        int spacing = Math.Max(1, scheme.Drifts.Length / 2);
        Stations.Add(Run(state, kicks, stride / 2, (now, n) =>
        {
            if (n > 0 && n % spacing == 0)
            {
                Stations.Add(now);
            }

            double time = scheme.Drifts[n % scheme.Drifts.Length] * stride / 2;
            for (int j = 0; j < lines.Length; j++)
            {
                Measure(j, now.Orbitals(j), time, kicks.Length - 1);
            }

            return Drift(now, time);
        }));
        return Stations[^1];
    }

    /// <summary>One step, with the same kernels applied twice, so that only the splitting differs.</summary>
    public SchmidtTrain Coarse(SchmidtTrain state, SplittingScheme scheme, double stride) =>
        Run(state, scheme.Kicks, stride, (now, n) =>
            Drift(Drift(now, scheme.Drifts[n] * stride / 2), scheme.Drifts[n] * stride / 2));

    private SchmidtTrain Run(SchmidtTrain state, double[] kicks, double step, Func<SchmidtTrain, int, SchmidtTrain> drift)
    {
        for (int n = 0; n < kicks.Length; n++)
        {
            state = coupling.Kick(
                n == 0 ? state : drift(state, n - 1), kicks[n] * step, allowed.Truncated / kicks.Length / Scatter,
                exponential);
            Truncated += Scatter * state.Dropped;
        }

        return state;
    }

    private SchmidtTrain Drift(SchmidtTrain state, double time) => state.Map((basis, j) => lines[j].Move(basis, time));

    private void Measure(int j, Block orbitals, double time, int drifts)
    {
        var (slicing, absorbed) = lines[j].Errors(orbitals, time);
        Slicing[j] += slicing;
        Absorbed[j] += absorbed;
        if (drifts * absorbed > allowed.Absorbed)
        {
            PhaseBox box =
                Spectrum.Extent(TrainState.Purified(lines[j].Axis, orbitals.Above(lines[j].Move(orbitals, time))), allowed.Total);
            Needed[j] = Needed[j]?.Union(box) ?? box;
        }
    }
}
