using System.Numerics;
using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.Tests;

/// <summary>Seeded inputs for property tests.</summary>
internal static class Draw
{
    public static double Between(this Random random, double min, double max) => min + ((max - min) * random.NextDouble());

    public static Complex NextComplex(this Random random) => new(random.Between(-1, 1), random.Between(-1, 1));

    /// <summary>A matrix inside a larger one, so that neither its offset nor its stride is trivial.</summary>
    public static Block NextBlock(this Random random, int rows, int columns, int margin = 0) =>
        Block.Column([.. Enumerable.Range(0, (rows + margin) * (columns + margin)).Select(_ => random.NextComplex())])
            .Reshape(rows + margin, columns + margin).Slice(margin, rows, margin, columns);

    /// <summary>A correlated, chirped packet within about its own size of the origin.</summary>
    public static GaussianPacket NextPacket(this Random random, int d, double epsilon = 1, double chirp = 0.5)
    {
        Complex[,] entries = SmallMatrix.Create(d, (i, j) => i == j
            ? new Complex(chirp * random.Between(-1, 1), random.Between(0.7, 1.6))
            : new Complex(chirp * random.Between(-0.5, 0.5), random.Between(-0.2, 0.2)));
        double[] Point() => [.. Enumerable.Range(0, d).Select(_ => Math.Sqrt(epsilon) * random.Between(-1, 1))];
        return new(Point(), Point(), SmallMatrix.Create(d, (i, j) => entries[Math.Min(i, j), Math.Max(i, j)]), epsilon);
    }
}
