using Tstg.Elements;
using Tstg.Grids;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Control;
using Tstg.Propagation.Kicking;

namespace Tstg.Propagation.Methods.SpectralElements;

/// <summary>Moves one of the runs: Padé steps on each static surface, with kicks between them if there is more to V.</summary>
/// <param name="run">The run.</param>
/// <param name="meshes">The same elements on each surface.</param>
/// <param name="offsets">The constants that their matrices lack.</param>
/// <param name="kicks">The kicks.</param>
internal sealed class ElementFlow(RunContext run, Mesh[] meshes, double[] offsets, ElementKicks? kicks)
{
    private readonly Dictionary<double, PadeStep[]> _steps = [];
    private (double Step, Energies Energies, bool IsQuiet) _tabulated;

    public Mesh[] Meshes => meshes;

    private Collocation Points => field ??= new(meshes[0].Edges, meshes.Length);

    private ImplicitFlow Implicit => field ??= new(run, meshes, offsets);

    /// <summary>The state after a stride, whose steps are each taken in some parts. A quiet one has no kicks.</summary>
    public MeshFunction[] Advance(MeshFunction[] state, Stride stride, int parts, Energies energies, bool isQuiet)
    {
        if (_tabulated != (stride.Step, energies, isQuiet))
        {
            _steps.Clear();
            _tabulated = (stride.Step, energies, isQuiet);
        }

        if (kicks is null || isQuiet)
        {
            long each = Steps.Count(stride.Step, energies.LongestStep(run));
            return Drift(
                state, stride.Step / (each * parts), each * parts * stride.Steps, energies.PolesFor(run, stride.Step / each));
        }

        if (ImplicitFlow.StepsFor(run, new(meshes[0].Edges[0], meshes[0].Edges[^1]), stride, energies) is { } steps)
        {
            return Implicit.Advance(state, stride, steps * parts, energies);
        }

        int poles = kicks.Poles(energies, stride.Step);
        foreach (Stage stage in Stage.Of(kicks.Scheme, stride.Length, parts * stride.Steps))
        {
            MeshFunction[] moved = stage.Drift == 0 ? state : Drift(state, stage.Drift, 1, poles);
            Load(moved);
            Array.ForEach<MeshFunction>(stage.Drift == 0 ? [] : [.. state, .. moved], function => function.Release());
            kicks.Kicker.Apply([Points.Nodes], Points.Values, stage, run.ClockOf(stride), Workers.Serial);
            state = [.. meshes.Select((mesh, a) => Points.Unload(a, mesh))];
        }

        return state;
    }

    /// <summary>The state without a part on one surface.</summary>
    public MeshFunction[] Without(MeshFunction[] state, int surface, Patch part)
    {
        Points.Load(surface, meshes[surface], state[surface]);
        Points.Subtract(surface, new LineSeries(part, part.Axes[0].Momentum).At(Points.Nodes).ToArray());
        return [.. state[..surface], Points.Unload(surface, meshes[surface]), .. state[(surface + 1)..]];
    }

    /// <summary>Points that resolve a state, and its probability at each.</summary>
    public (double[] Nodes, Patch Weighted) Sample(MeshFunction[] state)
    {
        Load(state);
        return (Points.Nodes, new([new(0, 1, Points.Nodes.Length, 0)], Points.Values));
    }

    /// <summary>For each surface, ⟨ψ|·|ψ⟩ of the part of it that the matrices leave out.</summary>
    public double[] RestEnergies(MeshFunction[] state, double time)
    {
        var energies = new double[meshes.Length];
        foreach (var (a, _, rest) in run.Hamiltonian.Rest.AtTime(time).Entries.Where(entry => entry.Row == entry.Column))
        {
            var (nodes, weighted) = Sample(state);
            energies[a] = GridPotential.Tabulate(rest, nodes)
                .Select((v, i) => double.IsFinite(v) ? v * weighted.Layer(a).Probability(i) : 0).Sum();
        }

        return energies;
    }

    private void Load(MeshFunction[] state)
    {
        for (int a = 0; a < meshes.Length; a++)
        {
            Points.Load(a, meshes[a], state[a]);
        }
    }

    private MeshFunction[] Drift(MeshFunction[] state, double step, long steps, int poles)
    {
        if (!_steps.TryGetValue(step, out PadeStep[]? own))
        {
            _steps[step] = own = [.. meshes.Select((mesh, a) =>
                new PadeStep(mesh, step, _tabulated.Energies.Centre + run.Landscape.Lifts[a] - offsets[a], poles))];
        }

        return [.. own.Select((flow, a) => flow.Advance(state[a], steps, -offsets[a] * step * steps, run.Cancellation))];
    }
}
