using Tstg.Grids;
using Tstg.Propagation.Model;

namespace Tstg.Levels.Survey;

/// <summary>A minimum of the potential, with the scales that its lowest state will have.</summary>
/// <param name="Point">Where it is.</param>
/// <param name="Lengths">For each coordinate, the distance over which V rises by the kinetic energy of that distance.</param>
/// <param name="Floor">V at about those distances, which is finite even at a pole.</param>
internal sealed record Well(double[] Point, double[] Lengths, double Floor)
{
    /// <summary>About the spacing of its lowest levels.</summary>
    public double Quantum => Hamiltonian.Kinetic(Math.Pow(Lengths.Max(), -2));

    /// <summary>Whether V falls faster than the kinetic energy rises, down to the shortest length.</summary>
    public bool IsCollapsed =>
        Floor < -Math.Sqrt(double.MaxValue) || Lengths.Where((length, j) => length <= Shortest(Point[j])).Any();

    public static Well At(Terrain terrain, double[] point)
    {
        double[] lengths = [.. point.Select((_, j) => Length(terrain, point, j))];
        return new(point, lengths, lengths
            .SelectMany((length, j) => (double[])[Beside(terrain, point, j, -length), Beside(terrain, point, j, length)])
            .Where(double.IsFinite).DefaultIfEmpty(terrain.At(point)).Min());
    }

    /// <summary>The least distance from a position that rounding leaves some digits of.</summary>
    public static double Shortest(double x) => Terrain.Finest * Math.Max(1, 1e3 * Math.Abs(x));

    /// <summary>A well too shallow for any such distance gets the one at which it is strongest.</summary>
    private static double Length(Terrain terrain, double[] point, int j)
    {
        const double Ratio = 1.5;
        Interval range = terrain.Domain[j];
        double best = range.Length / 4, strongest = 0;
        for (double length = Shortest(point[j]); length < range.Length / 4; length *= Ratio)
        {
            double strength = double.MaxNumber(Rise(length), Rise(-length)) / Hamiltonian.Kinetic(1 / (length * length));
            if (strength >= 1)
            {
                return length;
            }

            (best, strongest) = strength > strongest && range.Length > Terrain.Horizon / 2
                ? (length, strength)
                : (best, strongest);
        }

        return best;

        double Rise(double step) => Beside(terrain, point, j, 2 * step) - Beside(terrain, point, j, step);
    }

    private static double Beside(Terrain terrain, double[] point, int j, double step) =>
        point[j] + step > terrain.Domain[j].Min && point[j] + step < terrain.Domain[j].Max
            ? terrain.At([.. point[..j], point[j] + step, .. point[(j + 1)..]])
            : double.NaN;
}
