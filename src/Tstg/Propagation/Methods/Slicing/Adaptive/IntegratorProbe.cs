using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Gaussians;
using Tstg.Numerics;
using Tstg.Potentials;
using Tstg.Propagation.Planning;

namespace Tstg.Propagation.Methods.Slicing.Adaptive;

/// <summary>The integrator's error, which a sample of the Gaussians shows as well as all of them would.</summary>
internal sealed unsafe class IntegratorProbe(PhaseSample sample)
{
    private const int Count = PhaseSample.Count;

    // The Gaussians are a sample, and halving the step leaves a quarter of a second-order error unseen.
    private const double Safety = 1.5;
    private readonly BatchPool _coarse = new(Count);
    private readonly BatchPool _fine = new(Count);

    /// <summary>The integrator's error in one slice of this many steps, by comparison with twice as many.</summary>
    public double Error(ThawedMotion motion, Clock start, double slice, long steps)
    {
        var probe = new IntegratorLoop(_coarse.For(motion), _fine.For(motion), sample, start, slice, steps);
        Lanes.Run(ref probe);
        return Safety * probe.Result;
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

    private struct IntegratorLoop(
        ThawedBatch coarse, ThawedBatch fine, PhaseSample sample, Clock start, double slice, long steps) : IVectorLoop
    {
        public double Result;

        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            Move<T>(coarse, steps);
            Move<T>(fine, 2 * steps);
            double sum = 0;
            for (int n = 0; n < Count; n++)
            {
                sum += sample.Weights[n] * SquaredDistance(fine.Rows, coarse.Rows, n);
            }

            Result = Math.Sqrt(sum);
        }

        private readonly void Move<T>(ThawedBatch batch, long count)
            where T : unmanaged, ILanes<T>
        {
            sample.CopyTo(batch.Rows);
            batch.Clock = start;
            batch.Launch<T>();
            batch.Advance<T>(slice, count);
        }
    }
}
