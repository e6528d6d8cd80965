using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Elements;

/// <summary>
/// Gauss–Legendre collocation on a unit step, with its Butcher matrix in the diagonal form T·diag(i/σ)·T⁻¹. The σ are the
/// poles of the <see cref="Pade"/> approximant, which is what the method gives for a constant Hamiltonian.
/// </summary>
internal sealed class GaussTableau
{
    public GaussTableau(int stages)
    {
        double[] c = [.. Quadrature.Legendre(stages).OnPanels([0, 1]).Nodes];
        Complex[,] butcher = SmallMatrix.Multiply(
            SmallMatrix.Create(stages, (i, m) => (Complex)(Math.Pow(c[i], m + 1) / (m + 1))),
            SmallMatrix.Invert(SmallMatrix.Create(stages, (j, m) => (Complex)Math.Pow(c[j], m))).Inverse);
        (Nodes, Poles) = (c, Pade.Poles(stages));
        Complex[][,] projectors = Array.ConvertAll(Poles, pole => Projector(butcher, Complex.ImaginaryOne / pole));
        ToStages = SmallMatrix.Create(stages, (j, k) => projectors[k][j, 0] / projectors[k][stages - 1, 0]);
        FromStages = SmallMatrix.Invert(ToStages).Inverse;
        ToEnd = Array.ConvertAll(c, own =>
            c.Where(other => other != own).Aggregate(1 / own, (product, other) => product * (1 - other) / (own - other)));
    }

    public double[] Nodes { get; }

    public Complex[] Poles { get; }

    /// <summary>T.</summary>
    public Complex[,] ToStages { get; }

    /// <summary>T⁻¹.</summary>
    public Complex[,] FromStages { get; }

    /// <summary>The change over the step is the sum of the changes up to the nodes, with these weights.</summary>
    public double[] ToEnd { get; }

    /// <summary>A matrix whose columns are multiples of an eigenvector, by two steps of inverse iteration.</summary>
    private static Complex[,] Projector(Complex[,] matrix, Complex eigenvalue)
    {
        const double Beside = 1 + 1e-9;
        Complex[,] inverse = SmallMatrix.Invert(
            SmallMatrix.Create(matrix.GetLength(0), (i, j) => matrix[i, j] - (i == j ? Beside * eigenvalue : 0))).Inverse;
        return SmallMatrix.Multiply(inverse, inverse);
    }
}
