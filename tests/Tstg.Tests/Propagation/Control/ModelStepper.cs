using Tstg.Propagation;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Observables;

namespace Tstg.Tests.Propagation.Control;

/// <summary>A stepper without a state, whose errors per unit time are given functions of the time and the step.</summary>
internal sealed class ModelStepper(double first, Func<double, double, double> rate, bool pinned = false) : Stepper
{
    public override StepRule Rule { get; } = new(first, pinned);

    public override StepLimits Limits => new(4, Aim: 0.7, LeastFactor: 0.2, Shortest: 1e-7) { Following = new(0.6, 2) };

    public override Cause StepCause => Cause.Integrator;

    public override Errors Shares { get; } = Errors.Shares(0.01, edge: 0.1, 0.01, integrator: 0.8, 0.01, 0.01);

    public override Plan Plan => throw new NotSupportedException();

    public override bool TabulatesStep => Tabulates;

    public override int Group => 2;

    public bool Tabulates { get; init; }

    /// <summary>The loss per unit time at the edge. Each enlargement takes it to a tenth.</summary>
    public double Leak { get; set; }

    public int Enlargements { get; set; }

    public List<Stride> Accepted { get; } = [];

    public override double SecondsFor(double time) => time / Rule.Length;

    public override Message Workload() => $"a model";

    public override long StrideOf(double step, long left) => 2;

    public override Errors Attempt(Stride stride)
    {
        Errors errors = default;
        errors.Add(Cause.Integrator, stride.Length * rate(stride.Start, stride.Step));
        errors.Add(Cause.Edge, stride.Length * Leak);
        return errors;
    }

    public override void Accept(Stride stride, in Errors errors) => Accepted.Add(stride);

    public override Remedy Refine(Cause cause, Stride stride, in Errors errors, double excess)
    {
        if (cause == Cause.Integrator || Enlargements == 0)
        {
            return cause == Cause.Integrator ? Remedy.ShorterStep : Remedy.Exhausted;
        }

        (Leak, Enlargements) = (Leak / 10, Enlargements - 1);
        return Remedy.Refined;
    }

    public override Message Explain(Cause cause) => $"{cause}";

    public override IMeasurable[] Observe(double time) => throw new NotSupportedException();

    public override void Save(Fields fields)
    {
    }

    public override Stepper Restore(Fields fields) => this;
}
