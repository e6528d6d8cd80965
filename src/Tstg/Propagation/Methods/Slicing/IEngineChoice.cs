using Tstg.Grids;
using Tstg.Propagation.Checkpoints;

namespace Tstg.Propagation.Methods.Slicing;

/// <summary>Knows TSTG's engines and their costs.</summary>
internal interface IEngineChoice
{
    /// <summary>An engine without a state that would be cheaper, from now on, than a kernel on this box; null if none.</summary>
    SlicedStepper? CheaperThanKernel(PhaseBox box);

    /// <summary>An engine without a state.</summary>
    SlicedStepper Create(TstgEngine engine);

    /// <summary>An engine without a state, of the kind that wrote these fields.</summary>
    SlicedStepper Saved(Fields fields);
}
