using Tstg.Numerics;

namespace Tstg.Gaussians;

/// <summary>Nodes and weights that average over the standard normal distribution in d dimensions.</summary>
internal sealed record Cubature(double[][] Nodes, double[] Weights)
{
    /// <summary>Exact to degree five with 2d² + 1 nodes; up to two dimensions it is three-point Gauss–Hermite.</summary>
    public static Cubature DegreeFive(int d)
    {
        List<double[]> nodes = [new double[d]];
        List<double> weights = [1 + (((d * d) - (7.0 * d)) / 18)];
        for (int i = 0; i < d; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                for (int signs = 0; signs < (i == j ? 2 : 4); signs++)
                {
                    var node = new double[d];
                    node[i] = signs < 2 ? Math.Sqrt(3) : -Math.Sqrt(3);
                    node[j] = signs % 2 == 0 ? Math.Sqrt(3) : -Math.Sqrt(3);
                    nodes.Add(node);
                    weights.Add(i == j ? (4.0 - d) / 18 : 1.0 / 36);
                }
            }
        }

        return new([.. nodes], [.. weights]);
    }

    /// <summary>As accurate as the dimension makes affordable: Gauss–Hermite of degree 15, 9 and 7, then degree five.</summary>
    public static Cubature Accurate(int d)
    {
        if (d > 3)
        {
            return DegreeFive(d);
        }

        Quadrature line = Quadrature.Hermite(d == 1 ? 8 : 7 - d);
        var product = new Cubature([[]], [1]);
        for (int j = 0; j < d; j++)
        {
            product = new(
                [.. product.Nodes.SelectMany(node => line.Nodes.Select(x => (double[])[.. node, x]))],
                [.. product.Weights.SelectMany(weight => line.Weights.Select(w => weight * w))]);
        }

        return product;
    }
}
