using System.Numerics;
using Tstg.Numerics;

namespace Tstg.Grids;

/// <summary>One axis of a patch: equally spaced points that resolve the wave numbers within π/Spacing of the carrier.</summary>
internal readonly record struct Band(double Origin, double Spacing, int Points, double Carrier)
{
    public Interval Position => new(Origin, this[Points - 1]);

    public Interval Momentum => Interval.Around(Carrier, Math.PI / Spacing);

    public double this[int index] => Origin + (index * Spacing);

    /// <summary>The coarsest axis for these ranges, centred on them, with a multiple of <paramref name="multiple"/> points.</summary>
    public static Band Covering(Interval position, Interval momentum, int multiple = 1)
    {
        double spacing = 2 * Math.PI / momentum.Length;
        int points = (int)Math.Min(Math.Ceiling(((position.Length / spacing) + 1) / multiple) * multiple, 1 << 30);
        return new(position.Centre - (spacing * (points - 1) / 2), spacing, points, momentum.Centre);
    }

    public double[] Nodes() => new Axis(Origin, this[Points - 1], Points).Nodes();

    /// <summary>
    /// Sinc interpolation: the matrix from this axis's envelope to the function's part with wave numbers in
    /// <paramref name="pass"/>, at <paramref name="nodes"/>. The function is zero beyond the axis.
    /// </summary>
    public Block Interpolation(ReadOnlySpan<double> nodes, Interval pass)
    {
        var matrix = new Block(nodes.Length, Points);
        pass = pass.Intersect(Momentum);
        if (!(pass.Length > 0))
        {
            return matrix;
        }

        double half = pass.Length / 2;
        var turns = new Complex[Points];
        var steps = new (double Sin, double Cos)[Points];
        for (int j = 0; j < Points; j++)
        {
            turns[j] = Complex.FromPolarCoordinates(Spacing / Math.PI, (Carrier - pass.Centre) * j * Spacing);
            steps[j] = Math.SinCos(half * j * Spacing);
        }

        for (int i = 0; i < nodes.Length; i++)
        {
            double x = nodes[i] - Origin;
            if (x < -Spacing || x > Points * Spacing)
            {
                continue;
            }

            // The sine is expanded about the nearest point, where it is small and must keep its digits.
            int near = Math.Clamp((int)Math.Round(x / Spacing), 0, Points - 1);
            double offset = x - (near * Spacing);
            var (sin, cos) = Math.SinCos(half * offset);
            Complex wave = Complex.FromPolarCoordinates(1, pass.Centre * x);
            for (int j = 0; j < Points; j++)
            {
                var step = steps[Math.Abs(near - j)];
                double y = offset + ((near - j) * Spacing), sine = (sin * step.Cos) + (cos * (j <= near ? step.Sin : -step.Sin));
                matrix[i, j] = wave * turns[j] * (y == 0 ? half : sine / y);
            }
        }

        return matrix;
    }
}
