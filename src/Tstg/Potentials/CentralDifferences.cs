namespace Tstg.Potentials;

/// <summary>The gradient and the Hessian from values alone, by central differences of order 8.</summary>
internal static class CentralDifferences
{
    // Rounding then costs about 1e-11 of the second derivative, and features five times narrower than stated cost no more.
    private const double StepsPerLength = 64;

    private static ReadOnlySpan<double> First => [4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280];

    private static ReadOnlySpan<double> Second => [8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560];

    public static double Expand(
        Potential potential, double length, ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        // A power of two is added to a coordinate almost without rounding.
        double step = Math.ScaleB(1, Math.ILogB(length / StepsPerLength)), value = potential.Value(x);
        int d = x.Length;
        Span<double> moved = stackalloc double[d];
        x.CopyTo(moved);
        for (int i = 0; i < d; i++)
        {
            for (int j = i; j >= 0; j--)
            {
                // Along eᵢ, and then along each eᵢ + eⱼ, where the second derivative is Hᵢᵢ + 2Hᵢⱼ + Hⱼⱼ.
                double slope = 0, curvature = 0;
                for (int k = 1; k <= First.Length; k++)
                {
                    (moved[i], moved[j]) = (x[i] + (k * step), x[j] + (k * step));
                    double ahead = potential.Value(moved) - value;
                    (moved[i], moved[j]) = (x[i] - (k * step), x[j] - (k * step));
                    double behind = potential.Value(moved) - value;
                    slope += First[k - 1] * (ahead - behind) / step;
                    curvature += Second[k - 1] * (ahead + behind) / (step * step);
                }

                (moved[i], moved[j]) = (x[i], x[j]);
                if (j == i)
                {
                    (gradient[i], hessian[(i * d) + i]) = (slope, curvature);
                }
                else
                {
                    hessian[(i * d) + j] = hessian[(j * d) + i] = (curvature - hessian[(i * d) + i] - hessian[(j * d) + j]) / 2;
                }
            }
        }

        return value;
    }
}
