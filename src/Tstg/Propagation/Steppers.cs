using Tstg.Propagation.Adaptive;
using Tstg.Propagation.Driver;
using Tstg.Propagation.Kernel;
using Tstg.Propagation.Literal;
using Tstg.Propagation.Slicing;

namespace Tstg.Propagation;

/// <summary>
/// Chooses among TSTG's engines by predicted cost. Costs are rough counts of processor cycles with four lanes, not timings, so
/// the choice is the same on every machine.
/// </summary>
internal sealed class Steppers(RunContext run) : IStepperChoice
{
    private const double ExpectedBuilds = 2.5;

    // A fraction of a second. Below it the kernel is taken even if it is the dearer, because its estimate is the sharper.
    private const double Unnoticed = 1.5e9;

    // For one corrected slice of one Gaussian, with its share of the estimate, in one, two and three coordinates.
    private static readonly double[] CyclesPerGaussian = [2500, 7000, 25000];

    public IStepper First(Forecast forecast)
    {
        KernelBox box = KernelBox.Around(forecast.Outset.Box, forecast.Settings.Frame, 0);
        TstgEngine engine = forecast.Settings.Pins.Method.Engine
            ?? (PrefersKernel(box, forecast, 0, 1) ? TstgEngine.Kernel : TstgEngine.Adaptive);
        double bytes = engine switch
        {
            TstgEngine.Kernel => box.Bytes,
            TstgEngine.Adaptive => LiveSlices.BytesFor(forecast.Gaussians(atStart: true), run.Problem.Dimension),
            _ => LiteralStepper.BytesFor(forecast.Settings.Frame),
        };
        string remedy = engine == TstgEngine.Adaptive ? "Loosen the tolerance" : "Use the adaptive engine or a smaller lattice";
        return bytes <= run.MemoryLimit ? Create(engine, forecast) : throw RefusedException.Because(
            $"The {engine.ToString().ToLowerInvariant()} engine would need {bytes / 1e6:F0} MB of memory, "
            + $"and {run.MemoryLimit / 1e6:F0} MB are allowed. {remedy}, or allow more memory.");
    }

    // The forecast has proved too small by now, for the live Gaussians too: hence the leaning towards the kernel.
    public IStepper? Better(IStepper current, Forecast forecast, double time) =>
        current.Engine == TstgEngine.Kernel && forecast.Settings.Pins.Method.Engine is null
            && !PrefersKernel(new(current.Box, forecast.Settings.Frame, 0), forecast, time, 3)
            ? Create(TstgEngine.Adaptive, forecast)
            : null;

    public IStepper Create(TstgEngine engine, Forecast forecast) => engine switch
    {
        TstgEngine.Kernel => new KernelStepper(run, forecast),
        TstgEngine.Adaptive => new AdaptiveStepper(run, forecast.Settings, forecast.Gaussians(), forecast.IsRoomy),
        _ => new LiteralStepper(run, forecast),
    };

    private bool PrefersKernel(KernelBox box, Forecast forecast, double time, double leaning)
    {
        int d = run.Problem.Dimension;
        if (d > 2 || box.Bytes > run.MemoryLimit)
        {
            return false;
        }

        Settings settings = forecast.Settings;
        double left = 1 - (time / run.Times.End), slices = left * forecast.Slices, points = box.Points;
        double steps = Math.Min(
            slices, left * run.Times.End / Math.Min(run.Times.Every, KernelBox.LongestStep(box.Box, settings.Frame)));

        double[] under = box.Window;
        double window = under.Aggregate((a, b) => a * b), band = Math.Min(points, 1.5 * window);
        double build = 8 * points / settings.Frame.Weight * (500 + (window * (2 + (d * under[^1] * 0.7))));
        double products = (2 + (2 * Math.Log2(1 + (slices / steps)))) * 0.7 * points * band * Math.Min(points, 2 * band);
        double kernel = (ExpectedBuilds * (build + products)) + (steps * 4 * 2 * points * band);
        double adaptive = slices * CyclesPerGaussian[d - 1] * (forecast.Gaussians() + 300) * (settings.Correction ? 1 : 2);
        return kernel < leaning * Math.Max(adaptive, Unnoticed);
    }
}
