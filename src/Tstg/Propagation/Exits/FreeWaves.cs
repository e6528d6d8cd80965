using System.Runtime.CompilerServices;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Model;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Exits;

/// <summary>
/// The outgoing waves of an outlet in one coordinate: exp(i∫k dx − i∫E dt)/√(2πk/p) with k = √(p² − 2(V − V₀)) and E = p²/2 + V₀.
/// They are exact where V is flat, and Wentzel, Kramers and Brillouin's elsewhere. A field counts as uniform, as in Volkov's
/// waves, and adds its impulse to p. They are numbered by p at t = 0, in equal steps.
/// </summary>
internal sealed class FreeWaves
{
    // The steps in the initial state's range of momenta. Between these bounds they resolve what the length of the run can.
    private const double Fewest = 256, Most = 2048;
    private const int MostWaves = 1 << 14;

    // The share of its peak down to which the state's energies are covered.
    private const double Level = 1e-5;

    // V₀ is the least V within this many sizes of the initial state from the face.
    private const double Near = 10;

    private static readonly Quadrature Rule = Quadrature.Legendre(8);

    private readonly Potential _surface;
    private readonly Potential? _field;
    private readonly Timeline? _timeline;
    private readonly double _unit;
    private readonly double _far;
    private readonly Interval _momenta;

    public FreeWaves(ScaledProblem problem, Outlet outlet, Landscape landscape, Timeline? timeline, double end)
    {
        (Outlet, _timeline, _surface) = (outlet, timeline, problem.Hamiltonian.Static.Surface(outlet.Surface).Potential);
        _field = problem.Hamiltonian.Surface(outlet.Surface).Potential.Split().Remainder;
        PhaseBox start = problem.Initial.Extent(EnergyRange.Body);
        Interval energies = landscape.Within(Level).Shift(landscape.Lifts[outlet.Surface]);
        double range = 2 * start.Momentum[0].Length;
        double speed = Math.Max(Math.Sqrt(2 * energies.Length), start.Momentum[0].Magnitude);
        (_unit, _far) = (start.Position[0].Length, Math.Max(speed * end, Near * start.Position[0].Length));
        Zero = _field is not null ? _surface.Value([outlet.At(_far)])
            : GridPotential.Tabulate(_surface, [.. Nodes(0, Near * _unit).Nodes.Select(outlet.At)]).Aggregate(double.MinNumber);
        _momenta = new(Math.Sqrt(2 * Math.Max(0, energies.Min - Zero)), Math.Sqrt(2 * Math.Max(0, energies.Max - Zero)));
        Spacing = Math.Max(Math.Clamp(Math.PI / (speed * end), range / Most, range / Fewest), _momenta.Length / MostWaves);
    }

    public Outlet Outlet { get; }

    /// <summary>V₀.</summary>
    public double Zero { get; }

    public double Spacing { get; }

    /// <summary>The highest p that the initial energies allow.</summary>
    public double Fastest => _momenta.Max;

    /// <summary>The field's integrals at a later time.</summary>
    public Drift Advance(Drift drift, double time)
    {
        const double LooksPerGap = 2;
        Span<double> slope = stackalloc double[1], curvature = stackalloc double[1];
        foreach (var (start, span, gap) in _field is null || time <= drift.Time ? []
            : _timeline!.Pieces(drift.Time, time - drift.Time, false))
        {
            int panels = (int)Steps.Count(span, gap * LooksPerGap);
            for (int n = 0; n < panels; n++)
            {
                double from = start + (n * span / panels), to = start + ((n + 1) * span / panels);
                Quadrature outer = Rule.OnPanels([from, to]);
                var (impulse, shift, phase) = (drift.Impulse, drift.Shift, drift.Phase);
                for (int q = 0; q < outer.Nodes.Length; q++)
                {
                    Quadrature inner = Rule.OnPanels([from, outer.Nodes[q]]);
                    double own = drift.Impulse;
                    for (int i = 0; i < inner.Nodes.Length; i++)
                    {
                        _field!.AtTime(inner.Nodes[i]).Expand([Outlet.At(_far)], slope, curvature);
                        own -= inner.Weights[i] * Outlet.Side * slope[0];
                    }

                    double value = _field!.AtTime(outer.Nodes[q]).Expand([Outlet.At(_far)], slope, curvature);
                    double weight = outer.Weights[q];
                    (impulse, shift) = (impulse - (weight * Outlet.Side * slope[0]), shift + (weight * own));
                    phase += weight * (value + (own * own / 2));
                }

                drift = new(to, impulse, shift, phase);
            }
        }

        return drift with { Time = time };
    }

    /// <summary>
    /// The waves that may be in a function with these distances and momenta: the number of the first, and their count.
    /// </summary>
    public (int First, int Count) Range(Interval distances, Interval momenta, Drift drift)
    {
        Interval local = Outlet.Outwards(momenta).Intersect(new(0, double.PositiveInfinity));
        double[] depths = Depths(Nodes(distances.Min, distances.Max).Nodes);
        Interval own = new(
            Math.Sqrt(double.MaxNumber(0, (local.Min * local.Min) + depths.Min())),
            Math.Sqrt(double.MaxNumber(0, (local.Max * local.Max) + depths.Max())));
        own = _timeline is null ? own.Intersect(_momenta) : own.Shift(-drift.Impulse);
        int first = (int)Math.Floor(own.Min / Spacing);
        return (first, (int)Math.Clamp(Math.Ceiling(own.Max / Spacing) - first + 1, 0, MostWaves));
    }

    /// <summary>The amplitudes of some waves in a function, from its values at equal steps inwards from a distance.</summary>
    public Block Project(Block values, double outermost, double step, Interval band, Drift drift, int first, int count)
    {
        double[] momenta = [.. Enumerable.Range(first, Lanes.Pad(count)).Select(n => Math.Max(0, (n * Spacing) + drift.Impulse))];
        double[] angles = [.. Enumerable.Range(first, momenta.Length).Select(n => n * Spacing)
            .Select(p => (((p * p / 2) + Zero) * drift.Time) + (p * drift.Shift) + drift.Phase)];
        Quadrature approach = Nodes(Math.Min(outermost, _far), Math.Max(outermost, _far));
        double[] distances = [.. approach.Nodes, .. Enumerable.Range(0, values.Rows).Select(i => outermost - (i * step))];
        double[] depths =
            Depths(distances);
        var sums = new Block(momenta.Length, 1);
        var loop = new ProjectLoop(
            momenta, angles, depths, [.. approach.Weights.Select(weight => Math.CopySign(weight, _far - outermost))], values,
                step, band, sums);
        Lanes.Run(ref loop);
        return sums.RowRange(0, count);
    }

    /// <summary>2(V − V₀).</summary>
    private double[] Depths(double[] distances) =>
        Array.ConvertAll(GridPotential.Tabulate(_surface, [.. distances.Select(Outlet.At)]), v => 2 * (v - Zero));

    /// <summary>The panels' edges are the same for all ranges, so that their errors are too.</summary>
    private Quadrature Nodes(double near, double far) => Rule.OnPanels([
        near,
        .. Enumerable.Range(0, 400).Select(n => _unit * (Math.Pow(Channel.Growth, n) - 1)).Where(edge =>
        edge > near && edge < far),
        far]);

    /// <summary>At a time, the field's impulse I, ∫I dt, and ∫(I²/2 + its value at the far point) dt.</summary>
    public readonly record struct Drift(double Time, double Impulse, double Shift, double Phase);

    /// <summary>The first depths belong to the weights, which lead in from the far point; the others to the values.</summary>
    private readonly unsafe struct ProjectLoop(
        double[] momenta, double[] angles, double[] depths, double[] weights, Block values, double step, Interval band,
            Block sums) : IVectorLoop
    {
        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            fixed (double* all = momenta, start = angles, re = sums.Re, im = sums.Im)
            {
                for (int n = 0; n < momenta.Length; n += T.Count)
                {
                    T p = T.Load(all + n), angle = T.Load(start + n), before = default;
                    Wide<T> sum = default;
                    for (int i = 0; i < depths.Length; i++)
                    {
                        T k = T.Sqrt(T.Max((p * p) - T.All(double.IsFinite(depths[i]) ? depths[i] : double.MaxValue), default));
                        angle += i < weights.Length ? T.All(weights[i]) * k : i > weights.Length ? T.All(step / 2) * (k + before)
                            : default;
                        if (i >= weights.Length)
                        {
                            // Near a turning point the amplitude is left as it is at a tenth of the speed.
                            var value = values[i - weights.Length, 0];
                            var (sin, cos) = T.SinCos(angle);
                            T size = T.Sqrt(p / T.Max(k, T.All(0.1) * p)) * T.All(step / Math.Sqrt(Math.Tau));
                            size = T.IfLess(
                                T.All(Math.Max(band.Min, 0)), k, T.IfLess(k, T.All(band.Max), size, default), default);
                            sum += new Wide<T>(T.All(value.Real), T.All(value.Imaginary)) * new Wide<T>(cos, sin) * size;
                        }

                        before = k;
                    }

                    T.Store(re + n, sum.Re);
                    T.Store(im + n, sum.Im);
                }
            }
        }
    }
}
