using System.Numerics;
using Tstg.Gaussians;
using Tstg.Grids;
using Tstg.Numerics;

namespace Tstg.Tests.Gaussians;

public class OverlapTests
{
    [Theory]
    [InlineData(1, 1, 30)]
    [InlineData(1, 0.01, 30)]
    [InlineData(2, 0.3, 10)]
    [InlineData(3, 2, 2)]
    public void TheClosedFormMatchesQuadrature(int d, double epsilon, int trials)
    {
        var random = new Random(d);
        Axis[] grid = OnGrid.Cube(d, 7.5 * Math.Sqrt(epsilon), 45);
        for (int trial = 0; trial < trials; trial++)
        {
            GaussianPacket bra = random.NextPacket(d, epsilon), ket = random.NextPacket(d, epsilon);
            OnGrid.AssertNear(grid.Inner(grid.Values(bra), grid.Values(ket)), bra.Overlap(ket), 1e-11);
        }
    }

    [Fact]
    public void TheRootFollowsTheEigenvaluesWhereThePrincipalRootHasTheWrongSign()
    {
        // Each eigenvalue of −iB is about 2 − 4.4i, so the arguments add up to less than −π.
        Complex[,] width = SmallMatrix.Create(3, (i, j) => i == j ? new Complex(4.4, 1) : new Complex(0.2, 0.1));
        GaussianPacket bra = new([0, 0, 0], [0, 0, 0]), ket = new([0, 0, 0], [0, 0, 0], width, 1);
        Axis[] grid = OnGrid.Cube(3, 5, 57);
        Complex truth = grid.Inner(grid.Values(bra), grid.Values(ket));
        Complex determinant = SmallMatrix.Invert(SmallMatrix.Create(3, (i, j) =>
            (i == j ? 1 : 0) - (Complex.ImaginaryOne * width[i, j]))).Determinant;

        OnGrid.AssertNear(truth, bra.Overlap(ket), 1e-9);
        OnGrid.AssertNear(-truth, Math.Sqrt(8) * Math.Exp(ket.LogDetImC / 4) / Complex.Sqrt(determinant), 1e-9);
    }
}
