using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Levels.Starts;
using Tstg.Levels.Survey;
using Tstg.Potentials;
using Tstg.States;
using Tstg.TensorTrains;

namespace Tstg.Levels;

/// <summary>
/// Makes wave functions of unit norm from formulas at t = 0. Each carries its own error, which a run takes into its estimate.
/// </summary>
/// <param name="Accuracy">The L² error to aim for. It should be well below the tolerance of the run.</param>
public sealed record StateBuilder(double Accuracy)
{
    private const int MostOnAGrid = 3;

    // The share of the accuracy, and of its peak, down to which a function is followed.
    private const double Cut = 1e-3;

    /// <inheritdoc cref="LevelProblem.Walls"/>
    public IReadOnlyList<Interval>? Walls { get; init; }

    /// <inheritdoc cref="LevelProblem.Periods"/>
    public IReadOnlyList<Interval?>? Periods { get; init; }

    /// <summary>The function amplitude·exp(i·phase), between the walls and over one period.</summary>
    /// <param name="amplitude">A function that dies away.</param>
    /// <param name="phase">In radians.</param>
    /// <param name="epsilon">That of the problem.</param>
    /// <exception cref="ArgumentException">The function cannot be normalised.</exception>
    public WaveFunction FromFormula(Potential amplitude, Potential? phase = null, double epsilon = 1)
    {
        int d = amplitude.Dimension;
        Space space = Checked(d, phase);
        Profile profile = new(Eigenstates.AtStart(amplitude), phase is null ? null : Eigenstates.AtStart(phase), null);
        var (peak, box) = profile.Support(space, Cut * Accuracy);
        var waveNumbers = new double[d];
        profile.Phase?.Expand(peak, waveNumbers, new double[d * d]);
        waveNumbers = Array.ConvertAll(waveNumbers, k => double.IsFinite(k) ? k : 0);
        Shaped shaped = Guard(() => d == 1 ? LineShaper.Shape(profile, [.. ((double[])[box[0].Min, peak[0], box[0].Max])
            .Where((x, n) => n != 1 || IsInner(x, box[0]))], space.IsPeriodic[0], Accuracy)
            : d <= MostOnAGrid ? GridShaper.Shape(profile, box, space, waveNumbers, Accuracy)
            : TrainShaper.OfFormula(profile, peak, box, space, waveNumbers, Accuracy));
        return Normalised([shaped], d, epsilon, 0)[0]!;

        static bool IsInner(double x, Interval range) => Math.Min(x - range.Min, range.Max - x) > Cut * range.Length;
    }

    /// <summary>A state times a function of position, such as a transition dipole, on each of its electronic states.</summary>
    /// <exception cref="ArgumentException">The product cannot be normalised.</exception>
    public WaveFunction Multiply(WaveFunction state, Potential factor)
    {
        int d = state.Dimension;
        Space space = Checked(d, factor);
        WaveFunction given = ImageSum.Of(state.Rescale([.. Enumerable.Repeat(1.0, d)]), [.. Periods ?? new Interval?[d]]);
        double inherited = (state.InheritedError ?? 0)
            + state.Parts.OfType<SampledWaveFunction>().Sum(part => part.EdgeError + part.ResolutionError);
        WaveFunction?[] parts = Normalised(
            [.. given.Parts.Select(part =>
                part is null ? null : Guard(() => Product(new(Eigenstates.AtStart(factor), null, part), space)))],
            d, state.Epsilon, inherited);
        return state is StateVector ? new StateVector(parts, parts.Max(part => part?.InheritedError)) : parts[0]!;
    }

    private static Shaped Guard(Func<Shaped> shape)
    {
        try
        {
            return shape();
        }
        catch (RankLimitException)
        {
            throw new ArgumentException(
                "It needs a train of too high a rank. Loosen the tolerance, or list correlated coordinates next to each other.");
        }
    }

    private Space Checked(int dimension, Potential? other) =>
        !(Accuracy is > 0 and < 1) ? throw new ArgumentException($"The accuracy must lie between 0 and 1, not {Accuracy}.")
        : other is not null && other.Dimension != dimension
        ? throw new ArgumentException($"Every function needs {dimension} coordinates.")
        : Space.Of(dimension, Walls, Periods);

    private Shaped Product(Profile profile, Space space)
    {
        const double PanelRadians = 12;
        WaveFunction state = profile.State!;
        if (state.Dimension > MostOnAGrid)
        {
            return TrainShaper.OfProduct(profile, Accuracy);
        }

        Interval[] box = [.. space.Domain.Select((range, j) => space.IsPeriodic[j] ? range
            : state.Panels(j, PanelRadians) is var own ? range.Intersect(new(own[0], own[^1])) : range)];
        return box.Any(range => !(range.Length > 0)) ? throw new ArgumentException("The state lies beyond the walls. Move it.")
            : box is [var line] ? LineShaper.Shape(
                profile, [line.Min, .. state.Panels(0, PanelRadians).Where(x => x > line.Min && x < line.Max), line.Max],
                    space.IsPeriodic[0], Accuracy)
            : GridShaper.Shape(profile, box, space, [.. state.Extent(0.5).Momentum.Select(range => range.Centre)], Accuracy);
    }

    /// <summary>Normalising at most doubles a relative error.</summary>
    private WaveFunction?[] Normalised(Shaped?[] parts, int dimension, double epsilon, double inherited)
    {
        Shaped[] present = [.. parts.OfType<Shaped>()];
        double norm = present.Select(part => part.Norm).Aggregate(double.Hypot);
        if (!double.IsNormal(norm))
        {
            throw new ArgumentException(
                $"Its norm is {norm}, so it cannot be normalised. Check that the formula does not vanish under it.");
        }

        double error =
            (2 * (present.Sum(part => part.Error) + (inherited * present.Max(part => part.Gain))) / norm) + (Accuracy / 2);
        return [.. parts.Select(part => part is null || part.Norm == 0 ? null : new ComputedWaveFunction(
            part.Times(1 / norm, error), [.. Enumerable.Repeat(1.0, dimension)], new double[dimension], epsilon, part.Norm / norm,
                error))];
    }
}
