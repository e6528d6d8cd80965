using Tstg.Propagation.Control;

namespace Tstg.Propagation;

/// <summary>
/// TSTG, unless it cannot solve the problem, or is predicted to take over two seconds and three times as long as another method.
/// The choice is reconsidered during the run, and is the same on every machine. <see cref="Plan.Method"/> names the method, and
/// <see cref="Plan.Reason"/> says why if it is not TSTG. The tolerance defaults to 1e-6, or 1e-3 above three coordinates.
/// </summary>
public sealed record AutomaticMethod : Method
{
    internal override double? Goal => Tolerance;

    internal override Stepper Start(RunContext run) => throw new InvalidOperationException("A method has to be chosen first.");
}
