using Tstg.Levels.Survey;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation;
using Tstg.TensorTrains;

namespace Tstg.Levels.Products;

/// <summary>
/// The ground state as a tensor train. Sweeps alternate with adding the main part of the residual Hψ − Eψ, which raises the ranks
/// where they fall short. The residual's norm over the gap bounds the error.
/// </summary>
internal sealed class TrainSolver(LevelSearch search, Well well) : IGridSolver
{
    public const int MostPotentialRank = 64;

    private const int MostRounds = 20, MostPoints = 256, MostResidualRank = 400;

    // The sweeps' gap is too large by what the train's bonds cannot hold of the second level.
    private const double GapShare = 0.5;

    // The shares of the accuracy for V's train and for what is cut from the state, and of the residual that is left out.
    private const double PotentialShare = 1e-3, CutShare = 0.02, LeftOut = 0.3;

    public bool MayStretch => false;

    /// <summary>A function as a train that is accurate well into the tails of these distributions.</summary>
    public static Train Tabulate(
        Potential function, Grids.Band[] axes, double[][] distributions, double accuracy, CancellationToken cancellation)
    {
        const double Flattening = 0.25, Least = 1e-3;
        double[][] visited = Array.ConvertAll(distributions, weights =>
            Draws.Normalised(Array.ConvertAll(weights, p => Math.Pow(p, Flattening) + Least)));
        try
        {
            return new CouplingBuilder(axes, visited, accuracy, MostPotentialRank, cancellation).Build(function);
        }
        catch (RankLimitException)
        {
            throw RefusedException.Because($"A formula needs a train of a rank above {MostPotentialRank}. Loosen the tolerance, "
                + $"or list strongly coupled coordinates next to each other.");
        }
    }

    public double Load(GridAxis[] axes, int count) => Math.Pow((double)axes.Max(axis => axis.Points) / MostPoints, 3);

    public GridSolution Solve(GridAxis[] axes, int count, GridSolution? earlier, double accuracy)
    {
        // The residual is made of high energies, so its bound is generous, and the iteration may take most of the tolerance.
        accuracy = Math.Max(accuracy, search.Tolerance / 2);
        RealMatrix[] kinetic = Array.ConvertAll(axes, axis => axis.Kinetic());
        SchmidtTrain state = ((earlier as TrainSolution)?.On(axes) ?? Product(axes, kinetic)).Round(0);
        double misfit = PotentialShare * search.Tolerance * well.Quantum, perBond = 1 / Math.Sqrt(2 * axes.Length);
        Train potential = Tabulate(
            search.Problem.Hamiltonian.Potential, [.. axes.Select(axis => axis.Band)], state.Distributions(), misfit,
                search.Cancellation);
        Train trial = state.Train;
        double before = double.PositiveInfinity, cut = CutShare * accuracy * perBond;
        for (int round = 0; ; round++)
        {
            var sweep = new TrainSweep(trial, potential, kinetic, search.Cancellation);
            state = sweep.Run(CutShare * accuracy).Round(cut);
            Train residual = Residual(state.Train, potential, kinetic, sweep.Energy).Orthogonalised();
            double norm = Math.Sqrt(Blas.SquaredNorm(residual.Cores[^1].Values)), gap = GapShare * sweep.Gap;
            if (norm < accuracy * gap || round == MostRounds || state.Train.Rank * (potential.Rank + 2) > MostResidualRank)
            {
                double error =
                    Math.Min(norm, norm * norm / gap) + misfit + (axes.Length * Rounding.PerSweep * Math.Abs(sweep.Energy));
                return new TrainSolution(axes, new(sweep.Energy, error, Math.Min(1, norm / gap)), state, search.Space);
            }

            (cut, before) = (norm > before / 2 ? cut / 3 : cut, norm);
            trial = state.Train.Plus(SchmidtTrain.Truncate(residual, LeftOut * perBond * norm)
                .Train.Scale(-CutShare * accuracy / norm));
        }
    }

    /// <summary>The sum of the Tⱼ is a train like that of a sum of functions, with Tⱼ applied to the local functions.</summary>
    private static Train Residual(Train state, Train potential, RealMatrix[] kinetic, double energy)
    {
        Train pattern = Train.SumOfRows([.. kinetic.Select(matrix => Train.Ones(matrix.Rows))]).Times(state);
        return potential.Times(state).Plus(pattern.Map((_, j) =>
        {
            Block applied = state.Bases[j].Times(kinetic[j].ToBlock());
            Blas.Add(-energy / kinetic.Length, state.Bases[j], applied);
            return state.Bases[j].Above(applied);
        }));
    }

    /// <summary>The product of the ground states of the cuts through the well.</summary>
    private Train Product(GridAxis[] axes, RealMatrix[] kinetic) => Train.Product(axes.Select((axis, j) =>
    {
        RealMatrix line = kinetic[j].Copy();
        for (int i = 0; i < axis.Points; i++)
        {
            line[i, i] += double.MinNumber(
                search.Terrain.At([.. well.Point[..j], axis.Nodes[i], .. well.Point[(j + 1)..]]) - well.Floor,
                DenseHamiltonian.Ceiling([axis.Spacing]));
        }

        return line.Eigen().Vectors.RowRange(0, 1).ToBlock();
    }));
}
