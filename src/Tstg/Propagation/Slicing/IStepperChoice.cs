namespace Tstg.Propagation.Slicing;

/// <summary>Knows the steppers and their costs.</summary>
internal interface IStepperChoice
{
    /// <summary>The pinned stepper, or the cheapest.</summary>
    /// <exception cref="RefusedException">It does not fit in memory.</exception>
    IStepper First(Forecast forecast);

    /// <summary>A cheaper stepper for the rest of the run, now that the state has grown; null if there is none.</summary>
    IStepper? Better(IStepper current, Forecast forecast, double time);

    IStepper Create(TstgEngine engine, Forecast forecast);
}
