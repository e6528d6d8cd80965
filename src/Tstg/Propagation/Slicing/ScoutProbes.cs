using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Numerics;

namespace Tstg.Propagation.Slicing;

/// <summary>Errors that a few Gaussians show as well as all of them would, as root mean squares over the scouts.</summary>
internal sealed unsafe class ScoutProbes(Scouts scouts)
{
    private const int Count = Scouts.Count;

    // The scouts are a sample, and halving the step leaves a quarter of a second-order error unseen.
    private const double Safety = 1.5;
    private const int MostWatchSteps = 4096;

    private readonly BatchPool _coarse = new(Count);
    private readonly BatchPool _fine = new(Count);

    /// <summary>The integrator's error in one slice of this many steps, by comparison with twice as many.</summary>
    public double Integrator(ThawedMotion motion, double slice, long steps)
    {
        var probe = new IntegratorKernel(_coarse.For(motion), _fine.For(motion), scouts, slice, steps);
        Lanes.Run(ref probe);
        return Safety * probe.Result;
    }

    /// <summary>
    /// A fast packet can cross a barrier between the times at which a step looks at its defect. This follows the scouts width by
    /// width, and returns the part of ∫|V − U| ds that is far beyond what <paramref name="looks"/> equally spaced looks suggest.
    /// </summary>
    public double Unseen(ThawedMotion motion, double duration, int looks, double frequency)
    {
        double speed = 0;
        foreach (double momentum in scouts.Momenta)
        {
            speed = Math.Max(speed, Math.Abs(momentum));
        }

        int between = (int)Math.Min(duration * speed * Math.Sqrt(frequency) / looks, MostWatchSteps / looks);
        if (between < 2)
        {
            return 0;
        }

        var probe = new WatchKernel(_fine.For(motion), scouts, duration / (looks * between), looks, between);
        Lanes.Run(ref probe);
        return probe.Result;
    }

    /// <summary>
    /// ‖u − ũ‖² to first order. With δ for the differences, u − ũ = i·(a + bᵀy + ½ yᵀ δC y)·u, where b = δp − C δq has the norm
    /// of Qᵀδp − Pᵀδq and δC that of QᵀδP − PᵀδQ, and the real part of a is δS − pᵀδq less half the change of arg det Q.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static double SquaredDistance(BatchRows a, BatchRows b, int n)
    {
        int d = a.Dimension;
        double phase = b.Action[n] - a.Action[n], noise = Math.Abs(a.Action[n]), shift = 0, bend = 0, trace = 0;
        for (int k = 0; k < d; k++)
        {
            phase -= a.Momentum(k)[n] * (b.Position(k)[n] - a.Position(k)[n]);
            noise += Math.Abs(a.Momentum(k)[n] * a.Position(k)[n]);
            Complex linear = 0;
            for (int i = 0; i < d; i++)
            {
                linear += (Entry(a.Q(i, k)) * (b.Momentum(i)[n] - a.Momentum(i)[n]))
                    - (Entry(a.P(i, k)) * (b.Position(i)[n] - a.Position(i)[n]));
                Complex square = 0;
                for (int j = 0; j < d; j++)
                {
                    square += (Entry(a.Q(j, i)) * Entry(b.P(j, k))) - (Entry(a.P(j, i)) * Entry(b.Q(j, k)));
                }

                bend += Square(square) / 8;
                trace += (Complex.Conjugate(Entry(a.Q(i, k))) * Entry(b.P(i, k))).Real
                    - (Complex.Conjugate(Entry(a.P(i, k))) * Entry(b.Q(i, k))).Real;
            }

            shift += Square(linear) / 2;
        }

        Complex turn = new Complex(b.Turn[n], b.Turn[Count + n]) / new Complex(a.Turn[n], a.Turn[Count + n]);
        phase += turn.Phase + (trace / 4);
        double distance = Math.Sqrt((phase * phase) + shift + bend) - (1e-15 * (1 + noise));
        return distance < 2 ? Math.Pow(Math.Max(distance, 0), 2) : 4;

        Complex Entry(double* row) => new(row[n], row[(d * Count) + n]);
    }

    private static double Square(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    private struct IntegratorKernel(ThawedBatch coarse, ThawedBatch fine, Scouts scouts, double slice, long steps) : IKernel
    {
        public double Result;

        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            Fly<T>(coarse, steps);
            Fly<T>(fine, 2 * steps);
            double sum = 0;
            for (int n = 0; n < Count; n++)
            {
                sum += scouts.Weights[n] * SquaredDistance(fine.Rows, coarse.Rows, n);
            }

            Result = Math.Sqrt(sum);
        }

        private readonly void Fly<T>(ThawedBatch batch, long count)
            where T : unmanaged, ILanes<T>
        {
            scouts.Board(batch.Rows);
            batch.Launch<T>();
            batch.Advance<T>(slice, count);
        }
    }

    private struct WatchKernel(ThawedBatch batch, Scouts scouts, double step, int looks, int between) : IKernel
    {
        private const double Deviations = 1.5;
        private const double Leeway = 2;

        public double Result;

        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            double* misfit = stackalloc double[Count], integral = stackalloc double[Count], seen = stackalloc double[Count];
            scouts.Board(batch.Rows);
            for (int k = 0; k <= looks * between; k++)
            {
                batch.Launch<T>();
                batch.Quadratic.Misfit<T>(Deviations, misfit);
                for (int n = 0; n < Count; n++)
                {
                    integral[n] += step * Math.Min(misfit[n], 1e100);
                    seen[n] = k % between == 0 ? Math.Max(seen[n], misfit[n]) : seen[n];
                }

                batch.Coast<T>(k == 0 ? step / 2 : step, step);
            }

            double sum = 0;
            for (int n = 0; n < Count; n++)
            {
                sum += scouts.Weights[n] * Math.Pow(
                    Math.Clamp(integral[n] - (Leeway * step * looks * between * seen[n]), 0, 2), 2);
            }

            Result = Math.Sqrt(sum);
        }
    }
}
