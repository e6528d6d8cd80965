using Tstg.Potentials;
using Tstg.States;

namespace Tstg.Propagation.Observables;

/// <summary>
/// The integrals of an <see cref="Integrand"/> over a state of up to three coordinates: by plain sums if those agree and can have
/// missed nothing, and otherwise on panels. If a fixed effort is not enough for those, the better is taken of plain sums with
/// very many points and of panels that aim lower.
/// </summary>
internal static class SampledIntegrals
{
    // The quadrature aims at this share of the state's error, whose own effect is twice that error.
    private const double Share = 0.2;

    // The nanoseconds for each try, as predicted and never as measured, so that results repeat. The next aims this much lower.
    private const double Effort = 6e8;
    private const double Retreat = 30;
    private const double MostSamples = 1 << 21;

    // The mean of plain sums is taken to be wrong by this many times their range.
    private const double Safety = 2;

    /// <param name="states">ψ on each surface.</param>
    /// <param name="squaredNorms">‖ψ‖² on each.</param>
    /// <param name="observables">The functions to take means of.</param>
    /// <param name="matrix">V with its diagonal first, if it has couplings.</param>
    /// <param name="accuracy">The L² error of ψ.</param>
    /// <param name="kinetic">The kinetic energy of its spread in momentum.</param>
    public static Integral[] Of(
        IReadOnlyList<State> states, IReadOnlyList<double> squaredNorms, IReadOnlyList<Potential> observables,
        PotentialMatrix? matrix, double accuracy, double kinetic)
    {
        Cell[] cells = Cell.Covering(states, Integrand.LossShare * accuracy);
        if (cells.Length == 0)
        {
            return new Integral[(observables.Count * states.Count) + (matrix is null ? 0 : 1 + states.Count)];
        }

        double perPoint = Integrand.Cost(states.Count, observables.Count, matrix);
        double affordable = Math.Min(MostSamples / states.Count, Effort / perPoint / EvenSample.Moves);
        double finest = Math.Pow(cells.Sum(EvenSample.Points) / affordable, 1.0 / cells[0].Dimension);
        double usual = Math.Max(1, finest);
        EvenSample[] samples = Moved(0, usual);
        var integrand = new Integrand(observables, matrix, samples, accuracy, kinetic);
        double aim = Share * accuracy;
        PanelAxis[][] panels = Panels(aim);
        double unseen = panels.Sum(axes => axes.Sum(axis => axis.Unseen));

        // Plain sums are of first order on elements.
        if (unseen <= aim && cells[0].Joints.Length == 0 && Plain(usual, unseen) is var plain && Accuracy(plain) <= aim)
        {
            return plain;
        }

        if (OnPanels(panels, aim) is { } accurate)
        {
            return accurate;
        }

        Integral[] best = Plain(finest, panels.Sum(axes => axes.Sum(axis => axis.Narrow)));
        for (aim *= Retreat; Accuracy(best) > accuracy && aim < Share * Math.Min(Accuracy(best), 1); aim *= Retreat)
        {
            if (OnPanels(Panels(aim), aim) is { } integrals)
            {
                return Accuracy(integrals) < Accuracy(best) ? integrals : best;
            }
        }

        return best;

        static double Accuracy(Integral[] integrals) => integrals.Max(integral => integral.Accuracy);

        EvenSample[] Moved(int move, double thinning) =>
            Array.ConvertAll(cells, cell => new EvenSample(states, cell, move, thinning));

        PanelAxis[][] Panels(double allowed) => Array.ConvertAll(samples, sample =>
            sample.Nodes.Select((_, j) => new PanelAxis(integrand, sample, j, allowed / cells.Length)).ToArray());

        Integral[] Plain(double thinning, double hidden)
        {
            double[][] sums = [.. Enumerable.Range(0, EvenSample.Moves).Select(move =>
            {
                var own = new double[integrand.Scales.Length];
                Array.ForEach(move == 0 && thinning == usual ? samples : Moved(move, thinning), sample =>
                    sample.Add(integrand, own));
                return own;
            })];
            return integrand.Complete(
                [.. integrand.Scales.Select((_, c) => sums.Average(own => own[c]))],
                [.. integrand.Scales.Select((scale, c) =>
                    (Safety * (sums.Max(own => own[c]) - sums.Min(own => own[c]))) + (hidden * scale))],
                squaredNorms);
        }

        Integral[]? OnPanels(PanelAxis[][] axes, double allowed)
        {
            var (count, budget) = (integrand.Scales.Length, Effort);
            var sums = new double[2 * count];
            for (int n = 0; n < cells.Length && budget > 0; n++)
            {
                var nested = new NestedPanels(states, cells[n], axes[n], integrand, allowed / cells.Length, perPoint)
                {
                    Budget = budget,
                };
                nested.Add(sums);
                budget = nested.Budget;
            }

            // What the formulas may hide is only known to be below the aim.
            return budget > 0
                ? integrand.Complete(
                    sums[..count],
                        [.. integrand.Scales.Select((scale, c) => Math.Max(sums[count + c], Math.Min(allowed, unseen) * scale))],
                    squaredNorms)
                : null;
        }
    }
}
