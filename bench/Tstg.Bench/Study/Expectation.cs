namespace Tstg.Bench.Study;

/// <summary>The true mean of an operator on one row, in natural units.</summary>
/// <param name="Name">Its name in the tables.</param>
/// <param name="Read">The product's value.</param>
/// <param name="Mean">The true one.</param>
/// <param name="Spread">The operator's spread and range; null for a projector, whose mean is not divided by the norm.</param>
/// <param name="Error">The error of the reference's quadrature.</param>
internal sealed record Expectation(
    string Name, Func<Reading, double> Read, double Mean, (double Sigma, double Range)? Spread = null, double Error = 0)
{
    /// <summary>Whether the product finds it by a quadrature that aims at the tolerance, and not at the estimate.</summary>
    public bool IsQuadrature { get; init; }
}
