using Tstg.Grids;
using Tstg.Propagation.Checkpoints;
using Tstg.Propagation.Control;
using Tstg.Propagation.Methods.Slicing;
using Tstg.Propagation.Methods.Slicing.Adaptive;
using Tstg.Propagation.Methods.Slicing.Kernel;
using Tstg.Propagation.Methods.Slicing.Literal;

namespace Tstg.Propagation.Methods;

/// <summary>Chooses among TSTG's engines by predicted cost.</summary>
internal sealed class EngineChoice(RunContext run, Forecast forecast) : IEngineChoice
{
    // A kernel is built again for each change of its box or its slice.
    private const double ExpectedBuilds = 2.5;

    // Below these seconds the kernel is taken even if it costs more, because its estimate is the sharper.
    private const double Unnoticed = 1;

    // Once a kernel has had to grow, the forecast has proved too small, and by about this factor for the live Gaussians too.
    private const double ProvenUnderestimate = 3;

    // The adaptive engine adds up the errors of kicks that cancel in a kernel, and needs this many times the slices.
    private const double SlicesWhenCoupled = 2.5;

    private Settings Settings => forecast.Settings;

    /// <summary>The pinned engine, or the cheapest, with the initial state.</summary>
    /// <exception cref="RefusedException">It does not fit in memory.</exception>
    public SlicedStepper First()
    {
        if (UnslicedStepper.Serves(run, Settings.Pins))
        {
            return new UnslicedStepper(run, forecast, this).Begin();
        }

        KernelBox box = KernelBox.Around(forecast.Outset.Box, Settings.Lattice, 0, run.Hamiltonian.Periods);
        TstgEngine engine = Settings.Pins.Method.Engine ?? (PrefersKernel(box, 1) ? TstgEngine.Kernel : TstgEngine.Adaptive);
        double bytes = engine switch
        {
            TstgEngine.Kernel => run.Hamiltonian.Surfaces * box.Bytes,
            TstgEngine.Adaptive => LiveSlices.BytesFor(forecast.Gaussians(atStart: true), run.Problem.Dimension),
            _ => LiteralStepper.BytesFor(Settings.Lattice),
        };
        string remedy = engine == TstgEngine.Adaptive ? "Loosen the tolerance" : "Use the adaptive engine or a smaller lattice";
        Require.That(
            bytes <= run.MemoryLimit,
            $"The {engine.ToString().ToLowerInvariant()} engine would need {bytes / 1e6:F0} MB of memory, "
            + $"and {run.MemoryLimit / 1e6:F0} MB are allowed. {remedy}, or allow more memory.");
        return Create(engine).Begin();
    }

    public SlicedStepper? CheaperThanKernel(PhaseBox box) =>
        Settings.Pins.Method.Engine is null
        && !PrefersKernel(new(box, Settings.Lattice, 0, run.Hamiltonian.Periods), ProvenUnderestimate)
            ? Create(TstgEngine.Adaptive)
            : null;

    public SlicedStepper Saved(Fields fields) => fields.Has(UnslicedStepper.Field) && UnslicedStepper.Serves(run, Settings.Pins)
        ? new UnslicedStepper(run, forecast, this)
        : Create(fields.Has("kernel") ? TstgEngine.Kernel : fields.Has("adaptive") ? TstgEngine.Adaptive : TstgEngine.Literal);

    public SlicedStepper Create(TstgEngine engine) => engine switch
    {
        _ when engine != (Settings.Pins.Method.Engine ?? (engine == TstgEngine.Literal ? TstgEngine.Kernel : engine)) =>
            throw new ArgumentException("The method has another engine.", nameof(engine)),
        TstgEngine.Kernel when FreeLine.Of(run, Settings) is { } line => new FreeLineStepper(run, forecast, this, line),
        TstgEngine.Kernel => new KernelStepper(run, forecast, this),
        TstgEngine.Adaptive => new AdaptiveStepper(run, forecast, this),
        _ => new LiteralStepper(run, forecast, this),
    };

    private bool PrefersKernel(KernelBox box, double leaning)
    {
        int d = run.Problem.Dimension;
        if (d > 2 || run.Hamiltonian.Surfaces * box.Bytes > run.MemoryLimit || !(Settings.Correction || run.Hamiltonian.IsPlain))
        {
            return false;
        }

        double left = 1 - (run.Time / run.Times.End), slices = left * forecast.Slices;
        double strides = Math.Min(
            slices, left * run.Times.End / Math.Min(run.Times.Every, KernelBox.LongestStride(box.Box, Settings.Lattice)));
        double kernel = (ExpectedBuilds * box.SecondsToBuild(slices / strides)) + (strides * box.SecondsPerStride());
        kernel = (run.Hamiltonian.Surfaces * kernel) + KernelKicks.Seconds(run, Settings, box, run.TimeLeft);
        double gaussians = forecast.Gaussians();
        if (!run.Hamiltonian.IsPlain)
        {
            // Kicks make a kernel's room costly enough that it matters what the other engine would have to follow there.
            gaussians *= run.Hamiltonian.Surfaces * Math.Max(1, box.Box.Cells / forecast.Outset.Box.Cells);
            slices *= run.Hamiltonian.IsCoupled ? SlicesWhenCoupled : 1;
        }

        return kernel < leaning * Math.Max(AdaptiveStepper.Seconds(Settings, slices, gaussians), Unnoticed);
    }
}
