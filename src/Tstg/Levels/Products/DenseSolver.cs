using Tstg.Levels.Survey;
using Tstg.Numerics;

namespace Tstg.Levels.Products;

/// <summary>
/// The lowest levels on a full grid. The block has spare vectors beyond the set of the last wanted level. Some of them start
/// from noise on every grid and must settle too, so a level that an earlier grid lacked gets in.
/// </summary>
internal sealed class DenseSolver(LevelSearch search, Well well) : IGridSolver
{
    private const int FewestSpares = 4, FreshSpares = 2, MostRounds = 150, MostPoints = 768;

    // The operations for one round, with the usual block. A larger block may take longer in proportion.
    private const double MostWork = 1e10, UsualBlock = 14;

    // In units of the usual spacing: the gap below which levels are solved together, and the residual of a spare vector.
    private const double Close = 0.05, Loose = 0.1;

    private readonly Random _random = new(1);

    public bool MayStretch => true;

    /// <summary>The usual spacing of these levels.</summary>
    public static double Spacing(IReadOnlyList<double> energies, Well well) =>
        Math.Max(energies[^1] - energies[0], Close * well.Quantum) / energies.Count;

    /// <summary>
    /// The number of levels up to the first clear gap after these. One that has no end within the block is cut.
    /// </summary>
    public static int Closed(IReadOnlyList<double> energies, int count, Well well)
    {
        while (count < energies.Count - 1 && energies[count] - energies[count - 1] < Close * Spacing(energies, well))
        {
            count++;
        }

        return count;
    }

    public double Load(GridAxis[] axes, int count)
    {
        const double ProductsPerAxis = 6, ProductsPerVector = 40;
        double block = Block(count), values = GridForm.Size(axes) * search.Matrix.Size;
        double work =
            values * ((ProductsPerAxis * axes.Sum(axis => axis.Points)) + (ProductsPerVector * Math.Min(block, UsualBlock)));
        return Math.Max(
            Math.Max(UsualBlock * work / MostWork, Math.Pow((double)axes.Max(axis => axis.Points) / MostPoints, 3)),
            sizeof(double) * (Lobpcg.RowsPerVector + 2) * block * values / Math.Min(search.MemoryLimit, 8.0 * int.MaxValue));
    }

    public GridSolution Solve(GridAxis[] axes, int count, GridSolution? earlier, double accuracy)
    {
        var hamiltonian = new DenseHamiltonian(search, well, axes);
        var solver = new Lobpcg(hamiltonian.Multiply, hamiltonian.Precondition, search.Workers, search.Cancellation);
        int block = Math.Max(Block(count), earlier?.Own.Length ?? 0), columns = hamiltonian.Floor.Length * search.Matrix.Size;
        RealMatrix known = earlier is DenseSolution dense ? dense.On(axes, dense.Own.Length - FreshSpares) : new(0, columns);
        double noise = Rounding.PerSweep * DenseHamiltonian.Ceiling(axes.Select(axis => axis.Spacing)) / 10;
        for (; ; block += FewestSpares)
        {
            var (values, rows, residuals) = solver.Solve(Start(hamiltonian, known, block), Allowed, MostRounds);
            int closed = Closed(values, count, well);
            if (closed > values.Length - 1 - FreshSpares && block < 2 * Block(count))
            {
                known = rows;
                continue;
            }

            for (int n = 0; n < rows.Rows; n++)
            {
                // A ground state comes out positive.
                double[] row = rows.Row(n).ToArray();
                RealMatrix.Scale(row.Max() >= -row.Min() ? 1 : -1, rows.Row(n));
            }

            // A residual r leaves the error r/gap in the function, and r²/gap in the energy.
            Estimate[] own = [.. values.Select((value, n) => Gap(values, closed, n) is var gap && residuals[n] < gap
                ? new Estimate(well.Floor + value, (2 * residuals[n] * residuals[n] / gap) + Rounded(value), residuals[n] / gap)
                : new Estimate(well.Floor + value, residuals[n] + Rounded(value), 1))];
            var solution = new DenseSolution(axes, own, rows, search.Space);
            RequireDefined(hamiltonian, solution, closed);
            return solution;
        }

        double Rounded(double value) => noise + (Rounding.PerSweep * (Math.Abs(value) + Math.Abs(well.Floor)));

        double[] Allowed(double[] values)
        {
            int closed = Closed(values, count, well);
            return [.. values.Select((_, n) =>
                Math.Max(noise, n < closed ? accuracy * Gap(values, closed, n) : Loose * Spacing(values, well)))];
        }
    }

    private static int Block(int count) => count + Math.Max(FewestSpares, count / 4);

    private double Gap(double[] values, int closed, int level) =>
        Math.Max(values[closed] - values[level], Close * Spacing(values, well));

    /// <summary>Known vectors, and then smooth noise that favours low places.</summary>
    private RealMatrix Start(DenseHamiltonian hamiltonian, RealMatrix known, int block)
    {
        var start = new RealMatrix(block, known.Columns);
        known.CopyTo(start);
        double bottom = hamiltonian.Floor.Min();
        for (int n = known.Rows; n < block; n++)
        {
            for (int i = 0; i < start.Columns; i++)
            {
                double height = (hamiltonian.Floor[i % hamiltonian.Floor.Length] - bottom) / (block * well.Quantum);
                start[n, i] = (_random.NextDouble() - 0.5) / (1 + (height * height));
            }

            hamiltonian.Precondition(start.RowRange(n, 1), 0);
        }

        return start;
    }

    private void RequireDefined(DenseHamiltonian hamiltonian, DenseSolution solution, int count)
    {
        foreach (GridCell cell in hamiltonian.Undefined is null ? [] : solution.Cells(count))
        {
            double[] centre = Array.ConvertAll(cell.Box, range => range.Centre);
            if (cell.Weights.Max() > search.Tolerance && double.IsNaN(search.Terrain.At(centre)))
            {
                throw search.Undefined(centre);
            }
        }
    }
}
