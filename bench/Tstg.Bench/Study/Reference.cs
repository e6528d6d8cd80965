using System.Numerics;

namespace Tstg.Bench.Study;

/// <summary>The true ψ of a problem and its observables, in natural units: the product of its factors' solutions.</summary>
internal sealed class Reference
{
    /// <summary>The reference's own error may be this share of the tolerance.</summary>
    private const double ErrorShare = 0.03;

    /// <summary>Rounding that both resolutions share: of sums and sampling, and for each radian of a phase.</summary>
    private const double RoundingFloor = 1e-13, RoundingPerRadian = 5e-16;

    /// <summary>The Chebyshev series rounds like a phase that turns with this share of its range of energies.</summary>
    private const double SeriesShare = 0.125;

    /// <summary>The work allowed to a factor with one coordinate and with two: about 0.3 s and 0.6 s.</summary>
    private static readonly double[] Budgets = [2e7, 4e7];

    private readonly Setup _setup;
    private readonly Solution[] _solutions;
    private readonly Dictionary<(Window, Packet), Complex[]> _bras = [];
    private readonly Dictionary<(Window, double, double), Complex[]> _integrals = [];

    private Reference(Setup setup, Solution[] solutions)
    {
        (_setup, _solutions) = (setup, solutions);
        Window[][] windows = [.. Enumerable.Range(0, setup.Frame.Dimension).Select(i => Windows(i).Distinct().ToArray())];
        PositionRanges = [.. windows.Select(all => all.Max(w => w.Node(w.Points)) - all.Min(w => w.Start))];
        MomentumRanges = [.. windows.Select(all => all.Max(w => w.WaveNumber(w.Points)) - all.Min(w => w.WaveNumber(0)))];

        // A position is only known to its last bit, which turns the phase by that times the wave number.
        double k = windows.Max(all => all.Max(w => Math.Abs(w.WaveNumber(w.Points / 2)) + (w.Band / 4)));
        double radians = (k * (setup.Frame.Remoteness + PositionRanges.Sum()))
            + (setup.Times.End * solutions.Sum(s => Math.Abs(s.Energy.Mean) + s.Energy.Sigma + (SeriesShare * s.EnergyRange)));
        Error = solutions.Sum(s => s.Error) + RoundingFloor + (RoundingPerRadian * radians);
    }

    /// <summary>The L² error of the reference itself, on any row.</summary>
    public double Error { get; }

    /// <summary>For each u, the length that the windows cover during the run.</summary>
    public double[] PositionRanges { get; }

    /// <summary>For each u, the wave numbers that the windows cover during the run.</summary>
    public double[] MomentumRanges { get; }

    public (double Mean, double Sigma, double Range, double Error) Energy => (
        _solutions.Sum(s => s.Energy.Mean), Math.Sqrt(_solutions.Sum(s => s.Energy.Sigma * s.Energy.Sigma)),
        _solutions.Sum(s => s.EnergyRange), _solutions.Sum(s => s.EnergyError));

    /// <summary>Null if the reference cannot be certified within this many times the usual work.</summary>
    public static Reference? Solve(Setup setup, double tolerance, int effort = 1)
    {
        double allowed = ErrorShare * tolerance;
        double[] times = [.. Enumerable.Range(0, setup.Times.Count).Select(row => setup.Times[row])];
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

    public Marginal[] Positions(int row) => [.. Waves(row).SelectMany(wave => wave.Windows.Select((_, a) => wave.Positions(a)))];

    public Marginal[] Momenta(int row) => [.. Waves(row).SelectMany(wave => wave.Windows.Select((_, a) => wave.Momenta(a)))];

    public Complex Autocorrelation(int row) => _setup.Start.Aggregate(
        Complex.Zero, (sum, term) => sum + (Complex.Conjugate(term.Amplitude) * Overlap(row, term.Packets)));

    /// <summary>⟨g|ψ⟩ for the product g of a packet along each u.</summary>
    public Complex Overlap(int row, Packet[] packets) =>
        Contract(Waves(row), (window, i) => Cached(_bras, (window, packets[i]), () => window.Bra(packets[i])));

    /// <summary>The probability in each of these boxes in y. In a rotated frame a box may bound only one coordinate.</summary>
    public double[] Probabilities(int row, (double Min, double Max)[][] boxes)
    {
        Wave[] densities = boxes.Length == 0 ? [] : [.. Waves(row).Select(wave => wave.Density())];
        return [.. boxes.Select(box => _setup.Frame.IsRotated
            ? Slab.Probability(densities, _setup.Frame, box)
            : Contract(densities, (window, i) =>
                Cached(_integrals, (window, box[i].Min, box[i].Max), () => window.Integral(box[i].Min, box[i].Max))).Real)];
    }

    /// <summary>ψ on the product of these nodes in y, in C order.</summary>
    public Func<double[][], Complex[]> Sampler(int row)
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
            foreach (var (curve, direction) in curves.Zip(_setup.Frame.Rotation))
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

    private static Complex[] Cached<TKey>(Dictionary<TKey, Complex[]> cache, TKey key, Func<Complex[]> make)
        where TKey : notnull => cache.TryGetValue(key, out Complex[]? known) ? known : cache[key] = make();

    private IEnumerable<Window> Windows(int axis) =>
        Enumerable.Range(0, _setup.Times.Count).Select(row => Waves(row).SelectMany(wave => wave.Windows).ElementAt(axis));
}
