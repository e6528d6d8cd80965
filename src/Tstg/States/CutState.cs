using System.Numerics;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.States;

/// <summary>
/// A state that may end at a wall or bend at a step, and so has no band limit. What concerns its momenta comes from its samples
/// on a grid that is refined until the rest is negligible.
/// </summary>
/// <param name="error">Its error estimate. Detail far below that means nothing.</param>
internal abstract class CutState(double error) : State
{
    private const int FewestPoints = 32;

    // A kink's spectrum falls as 1/k², so the outer half of a band holds most of what is wrong: the tail and its alias.
    private const double MissedOverOuter = 2;

    // A norm below this does not show in a picture.
    public const double Invisible = 1e-2;

    private static readonly int[] MostPoints = [1 << 16, 1 << 19, 1 << 20];

    private readonly double _noise = Math.Max(error / 10, Rounding.PerSweep);
    private Tuple<double, Patch, double>? _latest;

    /// <summary>The norm that <see cref="Patches"/> miss at best.</summary>
    public double PatchError => OnGrid(0).Missed;

    /// <inheritdoc cref="Gaussians.WaveFunction.Panels"/>
    public abstract double[] Panels(int axis, double radians);

    /// <summary>The same as <see cref="Extent"/> for a run that has walls too, and so need not resolve their kinks.</summary>
    public virtual PhaseBox SmoothExtent(double level) => Extent(level);

    public override PhaseBox Extent(double level)
    {
        PhaseBox box = Spectrum.Extent(OnGrid(level).Patch, Math.Max(level, _noise));
        return box with { Position = [.. box.Position.Zip(Outline(0).Position, (range, whole) => range.Intersect(whole))] };
    }

    public override IEnumerable<Patch> Patches(double loss) => [OnGrid(loss).Patch];

    public override IEnumerable<PhaseBox> Boxes(double loss) => [new Tails(OnGrid(loss).Patch).Box(Math.Max(loss, _noise))];

    public override double[] Husimi(int coordinate, Axis position, Axis momentum) =>
        new GridState(OnGrid(Invisible).Patch).Husimi(coordinate, position, momentum);

    /// <summary>Positions beyond which the state has at most this norm, and momenta that hold most of it.</summary>
    protected abstract PhaseBox Outline(double loss);

    private (Patch Patch, double Missed) OnGrid(double loss)
    {
        const double Room = 0.05, ShareOfCut = 0.1;
        loss = Math.Max(loss, _noise);
        if (_latest is { } latest && latest.Item1 == loss)
        {
            return (latest.Item2, latest.Item3);
        }

        PhaseBox box = Outline(ShareOfCut * loss);
        Interval[] ranges = [.. box.Position.Select(range => range.Widen(Room * range.Length))];
        int most = MostPoints[ranges.Length - 1];
        int[] points = [.. ranges.Select((range, j) =>
            Fft.Length(Math.Clamp(range.Length * box.Momentum[j].Length / Math.PI, FewestPoints, 1 << 24)))];
        while (true)
        {
            Patch patch = Sample([.. ranges.Select((range, j) =>
                new Band(range.Min, range.Length / (points[j] - 1), points[j], box.Momentum[j].Centre))]);
            double[] outer = [.. new Spectrum(patch.Axes).Distributions(patch.Values).Momentum.Select(weights =>
                Math.Sqrt(weights[..(weights.Length / 4)].Sum() + weights[^(weights.Length / 4)..].Sum()))];
            if (outer.Max() <= loss || 2 * patch.Values.Rows > most)
            {
                _latest = latest = new(loss, patch, (MissedOverOuter * outer.Sum()) + (2 * ShareOfCut * loss));
                return (latest.Item2, latest.Item3);
            }

            points[Array.IndexOf(outer, outer.Max())] *= 2;
        }
    }

    private Patch Sample(Band[] axes)
    {
        var patch = new Patch(axes, Block.Column(Sample([.. axes.Select(axis => axis.Nodes())])));
        Block values = patch.Values;
        for (int j = axes.Length - 1, inner = 1; j >= 0; inner *= axes[j--].Points)
        {
            Complex[] turns = [.. Enumerable.Range(0, axes[j].Points)
                .Select(i => Complex.FromPolarCoordinates(1, -axes[j].Carrier * i * axes[j].Spacing))];
            for (int i = 0; i < values.Rows; i++)
            {
                values[i, 0] *= turns[i / inner % turns.Length];
            }
        }

        return patch;
    }
}
