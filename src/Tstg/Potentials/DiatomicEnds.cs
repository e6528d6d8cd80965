namespace Tstg.Potentials;

/// <summary>
/// Continues a diatomic's curve with further points on Morse's form a·(u − 1) + b·(u² − 1), u = exp(−β(x − end)), which is fitted
/// to the last rows at each end. It rises without limit inside, and levels off outside. Where the fit would turn, or the wall
/// fall, a single exponential with the table's last slope takes its place.
/// </summary>
internal static class DiatomicEnds
{
    private const int FittedRows = 5;

    // β is tried in this many steps over this factor to each side of the inverse of the end's distance from zero.
    private const int Rates = 400;
    private const double RateRange = 30;

    // The wall goes on to this many times the table's height, and the tail until this share of that is left. Points are at most
    // this far apart, times β.
    private const double WallHeight = 1e3;
    private const double TailRest = 1e-13;
    private const double Spacing = 0.1;
    private const double Growth = 1.3;
    private const int MostPoints = 600;

    /// <summary>The ascending table with points added at both ends.</summary>
    /// <exception cref="ArgumentException">The curve does not rise towards its inner end.</exception>
    public static (double[] X, double[] Y) Extend(double[] x, double[] y)
    {
        if (!(y[0] > y[1]))
        {
            throw new ArgumentException(
                "A diatomic's curve rises towards short distances, and this one does not. Add rows on its inner wall.");
        }

        int count = Math.Min(FittedRows, x.Length);
        double height = y.Max() - y.Min(), scale = Math.Max(Math.Abs(x[0]), (x[^1] - x[0]) / 4);
        var inside = Branch(x[..count], y[..count], height, scale).Reverse().ToArray();
        var outside = Branch([.. x[^count..].Reverse()], [.. y[^count..].Reverse()], height, scale).ToArray();
        return ([.. inside.Select(p => p.X), .. x, .. outside.Select(p => p.X)],
            [.. inside.Select(p => p.Y), .. y, .. outside.Select(p => p.Y)]);
    }

    /// <summary>The points beyond an end, going away from it. The rows come with the end first.</summary>
    private static IEnumerable<(double X, double Y)> Branch(double[] x, double[] y, double height, double scale)
    {
        bool isWall = x[0] < x[1];
        var (rate, a, b, _) =
            Enumerable.Range(-Rates, (2 * Rates) + 1).Select(n => Math.Pow(RateRange, (double)n / Rates) / scale)
            .SelectMany(rate => new[] { Fit(rate, both: true), Fit(rate, both: false) })
            .Where(fit => isWall ? fit.B >= 0 && fit.A + (2 * fit.B) > 0 : fit.A * (fit.A + (2 * fit.B)) >= 0)
            .MinBy(fit => fit.Misfit);
        double step = Math.Abs(x[1] - x[0]), distance = 0;
        for (int n = 0; n < MostPoints; n++)
        {
            step = Math.Min(Growth * step, Math.Max(Spacing / rate, step / Growth));
            distance += isWall ? -step : step;
            double u = Math.Exp(-rate * distance), rise = (a * (u - 1)) + (b * ((u * u) - 1));
            yield return (x[0] + distance, y[0] + rise);
            if (isWall ? rise > WallHeight * height : (Math.Abs(a) + Math.Abs(b)) * u < TailRest * height)
            {
                break;
            }
        }

        (double Rate, double A, double B, double Misfit) Fit(double rate, bool both)
        {
            (double U, double V, double Y)[] rows = [.. x.Zip(y, (at, value) =>
                (double.ExpM1(-rate * (at - x[0])), double.ExpM1(-2 * rate * (at - x[0])), value - y[0]))];
            double uu = rows.Sum(r => r.U * r.U), uv = rows.Sum(r => r.U * r.V), uy = rows.Sum(r => r.U * r.Y);
            double b = both
                ? rows.Sum(r => (r.V - (uv / uu * r.U)) * r.Y) / rows.Sum(r => Math.Pow(r.V - (uv / uu * r.U), 2))
                : 0;
            double a = both ? (uy - (b * uv)) / uu : rows[1].Y / rows[1].U;
            double misfit = rows.Sum(r => Math.Pow((a * r.U) + (b * r.V) - r.Y, 2));
            return (rate, a, b, double.IsFinite(misfit) ? misfit : double.MaxValue);
        }
    }
}
