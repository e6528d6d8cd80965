using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace.Sparse;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Model;
using Tstg.Propagation.Observables;
using Tstg.Propagation.Planning;
using Tstg.States;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>
/// Observables with no global grid. On a nearly tight lattice ⟨f|g⟩ = Σ conj(cₖ(f)) cₖ(g) / w, and the moments of |cₖ|²/w are
/// those of the state, smoothed by one Gaussian.
/// </summary>
internal sealed class FieldObserver(RunContext run)
{
    private const double MostPointsPerAxis = 1500;
    private const int MostResolvingPoints = 1 << 16;

    private readonly IndexTable _index = new(2 * run.Problem.Dimension);
    private readonly Field _weighted = new(run.Problem.Dimension);
    private SparseAnalysis? _analysis;
    private Coefficients? _live;
    private Coefficients? _other;
    private (GaborLattice? Lattice, Coefficients?[] Coefficients) _targets;

    /// <summary>
    /// The share of their peaks at which the states to overlap with are cut. That costs one coordinate nothing.
    /// </summary>
    private double TargetLevel =>
        Math.Max(run.Problem.Dimension == 1 ? 0 : 1e-3 * (run.Tolerance ?? 1e-10), WaveFunction.FullLevel);

    public IMeasurable Of(IReadOnlyList<Patch> state, GaborLattice lattice, double loss)
    {
        _analysis ??= new(lattice, run.Workers);
        (_live, _other) = (_live ?? new(lattice), _other ?? new(lattice));
        _analysis.Run(state, lattice, loss, _live);
        return new Measurable(this, state, MomentsOf(_live), loss);
    }

    /// <summary>What a pinned lattice makes of a field: the paper's result SAφ.</summary>
    public IMeasurable OfExpansion(IReadOnlyList<Patch> field, Settings settings, double loss)
    {
        _analysis ??= new(settings.Lattice, run.Workers);
        var coefficients = new Coefficients(settings.Lattice);
        _analysis.Run(field, settings.Lattice, loss, coefficients);
        return OnGridIfSmall(Sum(coefficients, settings, run.Workers), settings.Lattice, loss);
    }

    /// <summary>
    /// Observes on one grid if a small one holds the patches. That is exact, also where a pinned lattice is far from tight.
    /// </summary>
    public IMeasurable OnGridIfSmall(IReadOnlyList<Patch> sum, GaborLattice lattice, double loss)
    {
        PhaseBox box = Patch.BoxOf(sum) ?? run.Problem.Initial.Extent(0.1);
        if (sum.Count > 1 && box.Cells > Math.Pow(MostPointsPerAxis, Math.Min(run.Problem.Dimension, 2)))
        {
            return Of(sum, lattice, loss);
        }

        Patch whole = sum.Count == 1
            ? sum[0]
            : Patch.Sum(sum, [.. box.Position.Zip(box.Momentum, (q, p) => Band.Covering(q, p))]);
        whole = run.Tally.Steps == 0 ? Resolving(whole) : whole;
        return new GridObserver(run.Problem, whole.Axes).Observe(whole.Values, run.Budget.Used, 0)[0];
    }

    /// <summary>
    /// The synthesis of Gaussians that have not moved, down to rounding and on grids with room for any analysis.
    /// </summary>
    public static IReadOnlyList<Patch> Sum(Coefficients coefficients, Settings settings, Workers workers)
    {
        int d = coefficients.Lattice.Dimension;
        var (moved, field) = (new ThawedSum(d), new Field(d));
        new ThawedFlow(workers, new(Spread: 2, Defect: 1))
            .Run(coefficients, null, settings.Motion, new SumTerm(0, 0, moved, 0, false, 1e-17));
        new SparseSynthesis(d, workers) { Margin = 8 }.Run(moved, coefficients.Lattice, null, false, field);
        return field.Patches;
    }

    /// <summary>
    /// The state on a grid that resolves V under it, if a small one does. Later the estimate answers for what a grid misses.
    /// </summary>
    private Patch Resolving(Patch state)
    {
        Patch fine = state;
        while (fine.Values.Rows < MostResolvingPoints)
        {
            Band[] axes = fine.Axes;
            var density = new GridDensity(axes, fine.Probability);
            Sampling[] sampling = [.. axes.Select(axis => new Sampling(Math.PI / axis.Spacing, axis.Spacing, 0))];
            var (j, rate) = axes.Select((_, j) => run.Survey.Unresolved(density, sampling, j).Rate).Index().MaxBy(at => at.Item);
            if (rate * run.Times.End * axes.Length <= run.Goal)
            {
                break;
            }

            fine = state.Project(
                [.. axes[..j], axes[j] with { Spacing = axes[j].Spacing / 2, Points = 2 * axes[j].Points }, .. axes[(j + 1)..]]);
        }

        return fine;
    }

    /// <summary>Also indexes the runs. Smoothing by a Gaussian adds 1/2a to the mean of x², and a/2 to that of p².</summary>
    [MethodImpl(Lanes.Hot)]
    private Moments[] MomentsOf(Coefficients live)
    {
        var sums = new Moments[live.Lattice.Dimension];
        _index.Clear();
        for (int run = 0; run < live.Runs; run++)
        {
            _index.Add(live.Key(run));
            double whole = live.Mass(run), first = 0, second = 0;
            for (int lane = 1; lane < live.RunLength; lane++)
            {
                double own = live.Mass(run, lane);
                (first, second) = (first + (lane * own), second + (lane * lane * own));
            }

            for (int j = 0; j < sums.Length; j++)
            {
                LatticeAxis axis = live.Lattice.Axes[j];
                double p = live.Momentum(run, 0, j), step = j == sums.Length - 1 ? axis.Momentum.Spacing : 0;
                sums[j] = new(
                    sums[j].SquaredNorm + whole,
                    sums[j].Position + (whole * live.Position(run, j)),
                    sums[j].SquaredPosition + (whole * (Math.Pow(live.Position(run, j), 2) - (0.5 / axis.Width))),
                    sums[j].Momentum + (whole * p) + (step * first),
                    sums[j].SquaredMomentum + (whole * ((p * p) - (axis.Width / 2)))
                        + (step * ((2 * p * first) + (step * second))));
            }
        }

        return sums;
    }

    private double PotentialEnergy(IReadOnlyList<Patch> state, Moments[] moments, double loss)
    {
        // V is measured from its value at the mean position, so that the lattice's aliasing is not multiplied by a large
        // constant.
        double level = run.Hamiltonian.Potential.Value([.. moments.Select(along => along.Position / along.SquaredNorm)]);
        level = double.IsFinite(level) && state.Count == 1 ? level : 0;
        double scale = Weigh(state, level);
        _analysis!.Run(_weighted.Patches, _live!.Lattice, loss * Math.Max(scale, double.Epsilon), _other!);
        return (level * moments[0].SquaredNorm) + Overlap(_other!, _live).Real;
    }

    /// <summary>Forms (V − level)·ψ, and returns about its norm.</summary>
    private double Weigh(IReadOnlyList<Patch> state, double level)
    {
        _weighted.Shape(state);
        Ceiling ceiling = run.Problem.Ceiling;
        return Math.Sqrt(new OrderedSum<double>(run.Workers, (n, _) =>
            Weigh(state[n], level, ceiling.On(state[n].Axes, run.Budget.Used), _weighted[n].Values)).Over(state.Count));
    }

    [MethodImpl(Lanes.Hot)]
    private double Weigh(Patch patch, double level, double ceiling, Block product)
    {
        Span<double> potential = product.Lines().RealRow(0);
        GridPotential.Fill(run.Hamiltonian.Potential, patch.Axes, potential);
        for (int i = 0; i < potential.Length; i++)
        {
            product[i, 0] = (Math.Min(potential[i], ceiling) - level) * patch.Values[i, 0];
        }

        return patch.Cell * Blas.SquaredNorm(product);
    }

    /// <summary>A target's coefficients; null while the state is nowhere near it.</summary>
    private Coefficients? Target(int index, IReadOnlyList<Patch> state, GaborLattice lattice)
    {
        double level = TargetLevel;
        PhaseBox extent = run.Problem.Targets[index].Extent(level);
        bool Meets(Band axis, int j) =>
            axis.Position.Intersect(extent.Position[j]).Length > 0 && axis.Momentum.Intersect(extent.Momentum[j]).Length > 0;
        if (!state.Any(patch => patch.Axes.Select(Meets).All(meets => meets)))
        {
            return null;
        }

        _targets = ReferenceEquals(_targets.Lattice, lattice) ? _targets : (lattice, new Coefficients[run.Problem.Targets.Count]);
        if (_targets.Coefficients[index] is null)
        {
            Patch[] patches = lattice.Oversample(run.Problem.Targets[index].Patches(level), -Math.Log(level));
            _analysis!.Run(patches, lattice, level, _targets.Coefficients[index] = new(lattice));
        }

        return _targets.Coefficients[index];
    }

    [MethodImpl(Lanes.Hot)]
    private Complex Overlap(Coefficients bra, Coefficients live)
    {
        double re = 0, im = 0;
        for (int run = 0, length = bra.RunLength; run < bra.Runs; run++)
        {
            int match = _index.Find(bra.Key(run));
            ReadOnlySpan<double> a = bra.Values(run), b = match < 0 ? [] : live.Values(match);
            for (int lane = 0; lane < b.Length / 2; lane++)
            {
                re += (a[lane] * b[lane]) + (a[length + lane] * b[length + lane]);
                im += (a[lane] * b[length + lane]) - (a[length + lane] * b[lane]);
            }
        }

        return new Complex(re, im) / live.Lattice.Weight;
    }

    private sealed class Measurable(
        FieldObserver owner, IReadOnlyList<Patch> patches, Moments[] moments, double loss) : IMeasurable
    {
        public State State { get; } = new FieldState(patches, owner._live!.Copy());

        /// <summary>
        /// An alias lies 2π/Δq away in momentum, and so moves the mean of a state with a small spread by more than its norm.
        /// </summary>
        public double Error => loss + (WaveFunction.LossPerLevel * owner.TargetLevel) + (Lattice.Aliasing * moments
            .Select((along, j) => Math.PI / 2 / Lattice.Axes[j].Position.Spacing / along.MomentumSpread).Append(1).Max());

        private GaborLattice Lattice => owner._live!.Lattice;

        public Moments Along(int axis) => moments[axis];

        public double PotentialEnergy() => owner.PotentialEnergy(patches, moments, loss);

        public Complex Overlap(int target) =>
            owner.Target(target, patches, Lattice) is { } bra ? owner.Overlap(bra, owner._live!) : 0;
    }
}
