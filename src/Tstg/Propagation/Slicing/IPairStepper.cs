using Tstg.Propagation.Driver;

namespace Tstg.Propagation.Slicing;

/// <summary>A stepper that takes slices in pairs, and can show the state between the two that it last accepted.</summary>
internal interface IPairStepper : IStepper
{
    Observation ObserveMidway();
}
