using System.Numerics;
using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.PhaseSpace;

/// <summary>
/// R: the dense K × K matrix whose column k is the analysis of uₖ, the Gaussian gₖ one slice later. After n slices the state is
/// S Rⁿ A ψ(0).
/// </summary>
public sealed class ReinitialisationOperator
{
    private const int MostNodes = 46_340;
    private const int ColumnsPerTask = 64;

    // Smaller entries change nothing, and products of them would be subnormal numbers, on which processors are slow.
    private const double Underflow = 1e-100;

    private readonly PhaseSpaceRule _rule;

    /// <summary>Computes all K² overlaps in closed form, which takes 16 K² bytes.</summary>
    /// <param name="rule">The nodes and weights.</param>
    /// <param name="propagated">uₖ for each Gaussian of the rule's basis, in the same order.</param>
    public ReinitialisationOperator(PhaseSpaceRule rule, IReadOnlyList<ThawedGaussian> propagated)
        : this(rule, propagated, new(Environment.ProcessorCount), default)
    {
    }

    internal ReinitialisationOperator(
        PhaseSpaceRule rule, IReadOnlyList<ThawedGaussian> propagated, Workers workers, CancellationToken cancellation)
    {
        rule.RequireOneEach(propagated.Count, "propagated Gaussians");
        if (rule.Count > MostNodes)
        {
            throw new ArgumentException(
                $"A dense matrix takes up to {MostNodes} nodes, not {rule.Count}. Use the kernel engine.", nameof(rule));
        }

        (_rule, Matrix) = (rule, new(rule.Count, rule.Count));
        workers.For((rule.Count + ColumnsPerTask - 1) / ColumnsPerTask, (task, _) =>
        {
            cancellation.ThrowIfCancellationRequested();
            Fill(task * ColumnsPerTask, [.. propagated.Skip(task * ColumnsPerTask).Take(ColumnsPerTask)]);
        });
    }

    internal Block Matrix { get; }

    /// <summary>The coefficients one slice later.</summary>
    public Complex[] Apply(IReadOnlyList<Complex> coefficients)
    {
        _rule.RequireOneEach(coefficients.Count, "coefficients");
        return Apply(Block.Column([.. coefficients]), new(Environment.ProcessorCount)).ToArray();
    }

    internal Block Apply(Block coefficients, Workers workers) => Gemm.Multiply(Matrix, coefficients, workers);

    private void Fill(int first, ThawedGaussian[] columns)
    {
        GaussianOverlap[] overlaps = Array.ConvertAll(columns, u => new GaussianOverlap(_rule.Window, u.Packet));
        Block matrix = Matrix;
        for (int row = 0; row < _rule.Count; row++)
        {
            for (int n = 0; n < columns.Length; n++)
            {
                Complex entry = _rule.Weights[row] * columns[n].Phase * overlaps[n].At(_rule.Position(row), _rule.Momentum(row));
                matrix[row, first + n] = Math.Abs(entry.Real) + Math.Abs(entry.Imaginary) < Underflow ? 0 : entry;
            }
        }
    }
}
