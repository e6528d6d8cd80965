using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>The truth for a smooth potential: the product of its factors' solutions on Fourier windows.</summary>
internal sealed class Reference : Truth
{
    /// <summary>The Chebyshev series rounds like a phase that turns with this share of its range of energies.</summary>
    private const double SeriesShare = 0.125;

    /// <summary>The work allowed to a factor with one coordinate and with two: about 0.3 s and 0.6 s.</summary>
    private static readonly double[] Budgets = [2e7, 4e7];

    private readonly Solution[] _solutions;
    private readonly Dictionary<(Window, Packet), Complex[]> _bras = [];
    private readonly Dictionary<(Window, double, double), Complex[]> _integrals = [];

    private Reference(Setup setup, Solution[] solutions)
        : base(setup)
    {
        _solutions = solutions;
        Window[][] windows = [.. Enumerable.Range(0, setup.Frame.Dimension).Select(i => Windows(i).Distinct().ToArray())];
        PositionRanges = [.. windows.Select(all => all.Max(w => w.Node(w.Points)) - all.Min(w => w.Start))];
        MomentumRanges = [.. windows.Select(all => all.Max(w => w.WaveNumber(w.Points)) - all.Min(w => w.WaveNumber(0)))];

        // A position is only known to its last bit, which turns the phase by that times the wave number.
        double k = windows.Max(all => all.Max(w => Math.Abs(w.WaveNumber(w.Points / 2)) + (w.Band / 4)));
        double radians = (k * (setup.Frame.Remoteness + PositionRanges.Sum()))
            + (setup.Times.End * solutions.Sum(s => Math.Abs(s.Energy.Mean) + s.Energy.Sigma + (SeriesShare * s.EnergyRange)));
        Error = solutions.Sum(s => s.Error) + RoundingFloor + (RoundingPerRadian * radians);
        Energy = Sum([.. solutions.Select(s => (s.Energy.Mean, s.Energy.Sigma, s.EnergyRange, s.EnergyError))]);
    }

    /// <summary>Null if the reference cannot be certified within this many times the usual work.</summary>
    public static Reference? Solve(Setup setup, double tolerance, int effort = 1)
    {
        double allowed = ErrorShare * tolerance;
        double[] times = setup.Instants;
        List<Solution> solutions = [];
        foreach (Factor factor in setup.Factors)
        {
            Solution? solution =
                Solution.Certify(factor, times, allowed / setup.Factors.Length, effort * Budgets[factor.Dimension - 1]);
            if (solution is null)
            {
                return null;
            }

            solutions.Add(solution);
        }

        var reference = new Reference(setup, [.. solutions]);
        return reference.Error <= allowed ? reference : null;
    }

    public Wave[] Waves(int row) => [.. _solutions.Select(solution => solution.Waves[row])];

    public override IDistribution[] Positions(int row) =>
        [.. Waves(row).SelectMany(wave => wave.Windows.Select((_, a) => wave.Positions(a)))];

    public override IDistribution[] Momenta(int row) =>
        [.. Waves(row).SelectMany(wave => wave.Windows.Select((_, a) => wave.Momenta(a)))];

    public override Complex Overlap(int row, Packet[] packets) =>
        Contract(Waves(row), (window, i) => Cached(_bras, (window, packets[i]), () => window.Bra(packets[i])));

    public override double[] Probabilities(int row, (double Min, double Max)[][] boxes)
    {
        Wave[] densities = boxes.Length == 0 ? [] : [.. Waves(row).Select(wave => wave.Density())];
        return [.. boxes.Select(box => Setup.Frame.IsRotated
            ? Slab.Probability(densities, Setup.Frame, box)
            : Contract(densities, (window, i) =>
                Cached(_integrals, (window, box[i].Min, box[i].Max), () => window.Integral(box[i].Min, box[i].Max))).Real)];
    }

    public override Func<double[][], Complex[]> Sampler(int row)
    {
        Wave[] waves = Waves(row);
        if (waves.Length == 1)
        {
            return waves[0].Sample;
        }

        Interpolant[] curves = [.. waves.Select(wave => new Interpolant(wave))];
        return nodes =>
        {
            Complex[] values = [.. Enumerable.Repeat(Complex.One, nodes.Aggregate(1, (count, line) => count * line.Length))];
            foreach (var (curve, direction) in curves.Zip(Setup.Frame.Rotation))
            {
                double[] u = [0];
                foreach (var (line, share) in nodes.Zip(direction))
                {
                    u = [.. u.SelectMany(sum => line.Select(y => sum + (share * y)))];
                }

                for (int i = 0; i < values.Length; i++)
                {
                    values[i] *= curve.Value(u[i]);
                }
            }

            return values;
        };
    }

    private static Complex Contract(Wave[] waves, Func<Window, int, Complex[]> weights)
    {
        int axis = 0;
        return waves.Aggregate(Complex.One, (z, wave) => z * wave.Contract([.. wave.Windows.Select(w => weights(w, axis++))]));
    }

    private IEnumerable<Window> Windows(int axis) =>
        Enumerable.Range(0, Setup.Times.Count).Select(row => Waves(row).SelectMany(wave => wave.Windows).ElementAt(axis));
}
