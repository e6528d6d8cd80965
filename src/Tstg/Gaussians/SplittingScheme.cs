namespace Tstg.Gaussians;

/// <summary>
/// A symmetric splitting kick b₀, drift a₀, kick b₁, …, kick bₙ for a Hamiltonian whose kinetic energy is quadratic in momentum.
/// Orders 4 and 6 are Blanes and Moan's Runge–Kutta–Nyström schemes; order 8 is Kahan and Li's composition of 17 Strang steps.
/// </summary>
internal sealed record SplittingScheme(int Order, double[] Kicks, double[] Drifts)
{
    public static IReadOnlyList<SplittingScheme> All { get; } =
    [
        new(2, [0.5, 0.5], [1]),
        new(4, Odd(0.0829844064174052, 0.396309801498368, -0.0390563049223486), Even(0.245298957184271, 0.604872665711080)),
        new(
            6,
            Even(0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807, -0.0115113874206879),
            Odd(0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075, 0.357208872795928)),
        Composition(8, Odd(
            0.13020248308889008088, 0.56116298177510838456, -0.38947496264484728641, 0.15884190655515560090,
            -0.39590389413323757734, 0.18453964097831570709, 0.25837438768632204729, 0.29501172360931029887)),
    ];

    public static SplittingScheme OfOrder(int order) => All.FirstOrDefault(scheme => scheme.Order == order)
        ?? throw new ArgumentException($"The order must be 2, 4, 6 or 8, not {order}.", nameof(order));

    // Palindromes that sum to one, with one or two entries in the middle.
    private static double[] Odd(params double[] half) => [.. half, 1 - (2 * half.Sum()), .. half.Reverse()];

    private static double[] Even(params double[] half) => [.. half, 0.5 - half.Sum(), 0.5 - half.Sum(), .. half.Reverse()];

    private static SplittingScheme Composition(int order, double[] steps) =>
        new(order, [.. steps.Append(0).Zip(steps.Prepend(0), (next, last) => (next + last) / 2)], steps);
}
