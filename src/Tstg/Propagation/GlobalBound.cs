using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.PhaseSpace;

namespace Tstg.Propagation;

/// <summary>
/// The paper's computable bound on the L² error after n uncorrected slices: E_wp(ψ₀) + Σₗ Σₖ |cₖˡ| (Eₖ + E_wp(uₖ)), with l from 0
/// to n − 1. It adds up the Gaussians' errors one by one, so it misses the cancellation between neighbours.
/// </summary>
public sealed class GlobalBound
{
    private const double ReferenceTolerance = 1e-12;
    private const int MostEntries = 1 << 26;
    private const int SlicesAtOnce = 64;
    private const int NodesPerTask = 64;

    private readonly PhaseSpaceRule _rule;
    private readonly Block _analysis;
    private readonly Block _propagated;
    private readonly Block _kernel;

    /// <summary>Propagates every Gaussian of the rule for one slice, as a thawed Gaussian and by a split-step run.</summary>
    /// <exception cref="ArgumentException">The basis on a grid has over 2²⁶ entries, as all but small 2D rules do.</exception>
    /// <exception cref="ArithmeticException">A Gaussian could not be propagated.</exception>
    public GlobalBound(PhaseSpaceRule rule, ThawedPropagator propagator, double slice)
    {
        _rule = rule;
        IReadOnlyList<ThawedGaussian> moved = propagator.Propagate(rule.Basis, slice);
        Band[] axes = new BasisOnGrid(rule, moved.Select(u => rule.InWaveNumbers(u.Packet).Extent(BasisOnGrid.Level))).Axes;
        if (axes.Aggregate((double)rule.Count, (size, axis) => size * axis.Points) > MostEntries)
        {
            throw new ArgumentException(
                $"The {rule.Count} Gaussians on their grid have more than {MostEntries} entries. Use a smaller rule.");
        }

        // On a grid that holds every gₖ and uₖ, Rⁿ A = A (T A)ⁿ with T: c ↦ Σ cₖ uₖ, and T A is a small matrix.
        var workers = new Workers(Environment.ProcessorCount);
        double cell = Patch.CellOf(axes);
        _analysis = Rows(axes, (k, x) => cell * rule.Weights[k] * Complex.Conjugate(rule.Basis[k].Value(x)));
        _propagated = Rows(axes, (k, x) => moved[k].Phase * moved[k].Packet.Value(x)).Transposed();
        _kernel = Gemm.Multiply(_propagated, _analysis, workers);
        Block frame = Gemm.Multiply(Rows(axes, (k, x) => rule.Basis[k].Value(x)).Transposed(), _analysis, workers);
        Block lost = Gemm.Multiply(frame, _propagated, workers);
        Blas.Add(-1, _propagated, lost);
        ReconstructionErrors = [.. moved.Select((_, k) => Math.Sqrt(cell * Blas.SquaredNorm(lost.Slice(0, lost.Rows, k, 1))))];

        var errors = new double[rule.Count];
        workers.For(rule.Count, (k, _) => errors[k] = PropagationError(rule.Basis[k], moved[k], propagator, slice));
        PropagationErrors = errors;
    }

    /// <summary>Eₖ = ‖uₖ − gₖ(τ)‖, with the split-step run's own error estimate added.</summary>
    public IReadOnlyList<double> PropagationErrors { get; }

    /// <summary>E_wp(uₖ).</summary>
    public IReadOnlyList<double> ReconstructionErrors { get; }

    /// <summary>The bound after 0, 1, …, <paramref name="slices"/> slices from this state.</summary>
    public double[] Evaluate(WaveFunction initial, int slices)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(slices);
        var workers = new Workers(Environment.ProcessorCount);
        Block first = Block.Column(new AnalysisOperator(_rule).Apply(initial));
        List<double> increments = [_rule.ReconstructionError(initial), .. Charges(first, 0)];

        // The states of consecutive slices stand side by side, and a power of the kernel moves them all at once.
        Block states = new(_kernel.Rows, SlicesAtOnce), power = _kernel;
        Block Columns(int from, int count) => states.Slice(0, states.Rows, from, count);
        Gemm.Accumulate(_propagated, first, Columns(0, 1));
        for (int known = 1; known < SlicesAtOnce; known *= 2, power = Gemm.Multiply(power, power, workers))
        {
            Gemm.Accumulate(power, Columns(0, known), Columns(known, known));
        }

        (int First, int Count)[] supports =
            [.. Enumerable.Range(0, (_rule.Count + NodesPerTask - 1) / NodesPerTask).Select(Support)];
        for (; increments.Count <= slices; states = Gemm.Multiply(power, states, workers))
        {
            var charges = new double[supports.Length][];
            workers.For(supports.Length, (task, _) =>
            {
                var (point, points) = supports[task];
                Block rows = Group(task).Slice(0, Group(task).Rows, point, points);
                Block coefficients = Gemm.Multiply(rows, states.Slice(point, points, 0, SlicesAtOnce), Workers.Serial);
                charges[task] = Charges(coefficients, task * NodesPerTask);
            });
            increments.AddRange(Enumerable.Range(0, SlicesAtOnce).Select(l => charges.Sum(part => part[l])));
        }

        double total = 0;
        return [.. increments.Take(slices + 1).Select(increment => total += increment)];
    }

    private static double PropagationError(GaussianPacket start, ThawedGaussian moved, ThawedPropagator propagator, double slice)
    {
        var problem = new Problem(propagator.Potential, start) { Masses = propagator.Masses };
        var method = new SplitOperatorMethod { Tolerance = ReferenceTolerance };
        var run = new Simulation(problem, new(slice, slice), method, new() { Threads = 1 });
        Snapshot[] snapshots = [.. run.Run()];
        if (run.Status == RunStatus.Stopped)
        {
            string place = string.Join(", ", start.Position);
            throw new ArithmeticException($"The split-step run of the Gaussian at ({place}) failed. {run.Warnings[^1]}");
        }

        Snapshot exact = snapshots[^1];
        PhaseBox box = exact.Extent(ReferenceTolerance).Union(moved.Packet.Extent(ReferenceTolerance));
        Band[] axes = [.. box.Position.Zip(box.Momentum, (q, p) => Band.Covering(q, p.Scale(1 / start.Epsilon)))];
        Complex[] values = exact.Sample([.. axes.Select(axis => new Axis(axis.Origin, axis.Position.Max, axis.Points))]);
        Complex[] thawed = PatchSampling.Tabulate(axes, x => moved.Phase * moved.Packet.Value(x));
        return (Math.Sqrt(Patch.CellOf(axes)) * Blas.Distance(Block.Column(values), Block.Column(thawed))) + exact.Error.Total;
    }

    private Block Rows(Band[] axes, Func<int, ReadOnlySpan<double>, Complex> entry)
    {
        var rows = new Block(_rule.Count, Patch.Size(axes));
        for (int k = 0; k < rows.Rows; k++)
        {
            // Tails far below rounding are cut: products of them would be subnormal numbers, on which processors are slow.
            Complex[] values = PatchSampling.Tabulate(axes, x => entry(k, x));
            double least = BasisOnGrid.Level * values.Max(value => Math.Abs(value.Real) + Math.Abs(value.Imaginary));
            for (int i = 0; i < values.Length; i++)
            {
                rows[k, i] = Math.Abs(values[i].Real) + Math.Abs(values[i].Imaginary) > least ? values[i] : 0;
            }
        }

        return rows;
    }

    private Block Group(int task) =>
        _analysis.Slice(task * NodesPerTask, Math.Min(NodesPerTask, _rule.Count - (task * NodesPerTask)), 0, _analysis.Columns);

    /// <summary>The run of grid points outside which a group of neighbouring Gaussians vanishes.</summary>
    private (int First, int Count) Support(int task)
    {
        Block group = Group(task);
        bool Used(int point) => Blas.SquaredNorm(group.Slice(0, group.Rows, point, 1)) > 0;
        int[] used = [.. Enumerable.Range(0, group.Columns).Where(Used).DefaultIfEmpty()];
        return (used[0], used[^1] + 1 - used[0]);
    }

    /// <summary>Σₖ |cₖ| (Eₖ + E_wp(uₖ)) for each column of coefficients, whose first row belongs to this node.</summary>
    private double[] Charges(Block coefficients, int firstNode)
    {
        var sums = new double[coefficients.Columns];
        for (int row = 0; row < coefficients.Rows; row++)
        {
            double error = PropagationErrors[firstNode + row] + ReconstructionErrors[firstNode + row];
            Span<double> re = coefficients.RealRow(row), im = coefficients.ImaginaryRow(row);
            for (int l = 0; l < sums.Length; l++)
            {
                sums[l] += error * Math.Sqrt((re[l] * re[l]) + (im[l] * im[l]));
            }
        }

        return sums;
    }
}
