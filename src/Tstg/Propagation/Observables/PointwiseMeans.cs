using Tstg.Propagation.Model;

namespace Tstg.Propagation.Observables;

/// <summary>The integrals ⟨ψ|f(x, t)|ψ⟩ that no method has of its own. None is divided by the norm.</summary>
internal sealed class PointwiseMeans
{
    /// <param name="problem">The problem.</param>
    /// <param name="psi">The state on each surface.</param>
    /// <param name="time">The time.</param>
    /// <param name="accuracy">The L² error of ψ, beside whose effect the integrals' own errors must be small.</param>
    public PointwiseMeans(ScaledProblem problem, IMeasurable[] psi, double time, double accuracy)
    {
        Observables = [.. psi.Select(_ => new double[problem.Observables.Count])];
    }

    /// <summary>The energy of the couplings.</summary>
    public double CouplingEnergy { get; }

    /// <summary>On the eigenvectors of V(x, t), by rising energy; empty without couplings.</summary>
    public double[] AdiabaticPopulations { get; } = [];

    /// <summary>For each surface, the problem's observables.</summary>
    public double[][] Observables { get; }

    /// <summary>A warning for each integral that has missed the accuracy.</summary>
    public IReadOnlyList<(string Topic, string Text)> Doubts { get; } = [];
}
