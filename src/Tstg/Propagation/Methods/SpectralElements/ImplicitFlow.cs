using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Elements;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Control;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>
/// Gauss–Legendre steps for the static surfaces and the rest W together. A kick puts each break of W into ψ itself, as waves of
/// every speed; these steps do not. Their equations are iterated in W, with the resolvents of the static surfaces.
/// </summary>
/// <param name="run">The run.</param>
/// <param name="meshes">The same elements on each surface.</param>
/// <param name="offsets">The constants that their matrices lack.</param>
internal sealed class ImplicitFlow(RunContext run, Mesh[] meshes, double[] offsets)
{
    private const int Stages = 6;

    // The iteration converges quickly if W turns the state by at most these radians in a step.
    private const double Turn = 1.5;
    private const int MostIterations = 60;

    // Where W would need more steps than this for each that is asked for, kicks are cheaper.
    private const int MostSteps = 16;

    // The share of the tolerance for what the iterations leave.
    private const double Share = 1e-3;

    private static readonly GaussTableau Tableau = new(Stages);

    private readonly Collocation _points = new(meshes[0].Edges, meshes.Length);
    private (double Step, double Centre, PadeStep[,] Factors)? _tabulated;
    private double[][]? _static;

    private PotentialMatrix Rest => run.Hamiltonian.Rest;

    /// <summary>The steps that it takes for each of a stride's; null if kicks should serve.</summary>
    public static long? StepsFor(RunContext run, Interval range, Stride stride, Energies energies)
    {
        PotentialMatrix rest = run.Hamiltonian.Rest;
        if (rest.Absorber is not null || !(run.Hamiltonian.HasWalls || rest.FirstBreak(range.Min, range.Max) is not null))
        {
            return null;
        }

        double turns = stride.Step * rest.During(new(stride.Start, stride.Start + stride.Length)).BoundOn([range]) / Turn;
        double spread = energies.Highest - energies.Centre + ((run.Landscape.Lifts.Max() - run.Landscape.Lifts.Min()) / 2);
        double reach = Pade.Reach(Stages, run.Goal * stride.Step / run.Times.End);
        return turns <= MostSteps ? (long)Math.Ceiling(Math.Max(turns, stride.Step * spread / reach)) : null;
    }

    /// <summary>The state after a stride, whose steps are each taken in some parts.</summary>
    public MeshFunction[] Advance(MeshFunction[] state, Stride stride, long parts, Energies energies)
    {
        double step = stride.Step / parts;
        double centre = energies.Centre + ((run.Landscape.Lifts.Max() + run.Landscape.Lifts.Min()) / 2);
        if (_tabulated?.Step != step || _tabulated.Value.Centre != centre)
        {
            var factors = new PadeStep[Stages, meshes.Length];
            for (int n = 0; n < factors.Length; n++)
            {
                var (k, a) = Math.DivRem(n, meshes.Length);
                factors[k, a] = PadeStep.Factor(meshes[a], centre - offsets[a] + (Tableau.Poles[k] / step));
            }

            _tabulated = (step, centre, factors);
        }

        for (int a = 0; a < meshes.Length; a++)
        {
            _points.Load(a, meshes[a], state[a]);
        }

        Block psi = _points.Values.Copy();
        Block[] stages = Blocks(), products = Blocks(), solved = Blocks();
        for (long n = 0; n < parts * stride.Steps; n++)
        {
            Step(psi, run.ClockOf(stride).After(n * step), stages, products, solved);
        }

        _points.Values.Clear();
        Add(Complex.FromPolarCoordinates(1, -centre * stride.Length), psi, _points.Values);
        return [.. meshes.Select((mesh, a) => _points.Unload(a, mesh))];

        Block[] Blocks() => [.. Enumerable.Range(0, Stages).Select(_ => new Block(psi.Rows, 1))];
    }

    /// <summary>target += factor·source, for whole columns.</summary>
    private static void Add(Complex factor, in Block source, in Block target)
    {
        Add(factor.Real, source.Re, target.Re);
        Add(-factor.Imaginary, source.Im, target.Re);
        Add(factor.Real, source.Im, target.Im);
        Add(factor.Imaginary, source.Re, target.Im);
    }

    [MethodImpl(Lanes.Hot)]
    private static void Add(double factor, double[] source, double[] target)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= source.Length; i += Vector<double>.Count)
        {
            (new Vector<double>(target, i) + (factor * new Vector<double>(source, i))).CopyTo(target, i);
        }

        for (; i < source.Length; i++)
        {
            target[i] += factor * source[i];
        }
    }

    /// <summary>With the stages Y = TZ, each Zₖ = −(H − σₖ)⁻¹ Σⱼ (T⁻¹)ₖⱼ (σₖψ + WⱼYⱼ).</summary>
    private void Step(Block psi, Clock clock, Block[] stages, Block[] products, Block[] solved)
    {
        var (step, _, factors) = _tabulated!.Value;
        double[][][] tables = Array.ConvertAll(Tableau.Nodes, node => Tabulate(clock.After(node * step).Reading));
        double allowed = Math.Max(Share * run.Goal * step / run.Times.End, 1e3 * Rounding.PerSweep);
        Array.ForEach(products, product => product.Clear());
        Block change = new(psi.Rows, 1), last = new(psi.Rows, 1);
        for (int n = 0; n < 2 || !(Blas.Distance(change, last) <= allowed); n++)
        {
            if (n == MostIterations)
            {
                throw new CannotContinueException(
                    $"The couplings and fields are too strong for the elements' steps. Try the split-operator method.");
            }

            for (int k = 0; k < Stages; k++)
            {
                Complex pole = Tableau.Poles[k] / step, sum = 0;
                _points.Values.Clear();
                for (int j = 0; j < Stages; j++)
                {
                    Add(-Tableau.FromStages[k, j], products[j], _points.Values);
                    sum += Tableau.FromStages[k, j];
                }

                Add(-pole * sum, psi, _points.Values);
                Resolve(factors, k, pole, solved[k]);
            }

            (change, last) = (last, change);
            change.Clear();
            Add(-Tableau.ToEnd.Sum(), psi, change);
            for (int j = 0; j < Stages; j++)
            {
                stages[j].Clear();
                for (int k = 0; k < Stages; k++)
                {
                    Add(Tableau.ToStages[j, k], solved[k], stages[j]);
                }

                Add(Tableau.ToEnd[j], stages[j], change);
                Multiply(tables[j], stages[j], products[j]);
            }
        }

        Add(1, change, psi);
    }

    /// <summary>(H − σ)⁻¹ of the points' values. A Padé factor is −1 − (σ − conj σ)(H − σ)⁻¹.</summary>
    private void Resolve(PadeStep[,] factors, int stage, Complex pole, Block result)
    {
        MeshFunction[] sources = [.. meshes.Select((mesh, a) => _points.Unload(a, mesh, exactly: true))];
        result.Clear();
        foreach (bool isMoved in (ReadOnlySpan<bool>)[true, false])
        {
            for (int a = 0; a < meshes.Length; a++)
            {
                MeshFunction own = isMoved ? factors[stage, a].Advance(sources[a], 1, 0, run.Cancellation) : sources[a];
                _points.Load(a, meshes[a], own);
                own.Release();
            }

            Add(new Complex(0, 0.5 / pole.Imaginary), _points.Values, result);
        }
    }

    private double[][] Tabulate(double time) => Rest.IsDriven ? Values(time) : _static ??= Values(time);

    private double[][] Values(double time) =>
        [.. Rest.AtTime(time).Entries.Select(entry => GridPotential.Tabulate(entry.Potential, _points.Nodes))];

    [MethodImpl(Lanes.Hot)]
    private void Multiply(double[][] table, in Block source, in Block target)
    {
        target.Clear();
        int count = _points.Nodes.Length;
        for (int e = 0; e < table.Length; e++)
        {
            var (row, column, _) = Rest.Entries[e];
            for (int side = row == column ? 1 : 0; side < 2; side++, (row, column) = (column, row))
            {
                for (int i = 0; i < count; i++)
                {
                    target.Re[(row * count) + i] += table[e][i] * source.Re[(column * count) + i];
                    target.Im[(row * count) + i] += table[e][i] * source.Im[(column * count) + i];
                }
            }
        }
    }
}
