using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Gaussians;

/// <summary>
/// Moves u = π^(−d/4) (det Q)^(−1/2) exp(i [½ yᵀPQ⁻¹y + pᵀy + S]), one Gaussian per lane, by splitting
/// q̇ = p, Q̇ = P, Ṡ = ½|p|² (the drift) from ṗ = −g, Ṗ = −HQ, Ṡ = −v (the kick), with v, g, H of <see cref="LocalQuadratic"/>.
/// </summary>
internal sealed unsafe class ThawedBatch
{
    // The root of det Q is followed in turns that stay clear of the branch cut at π.
    private const double LargestTurn = 2.5;

    private readonly Pinned _storage;
    private readonly double[] _start;
    private readonly int _mostTurns;
    private double _turned;

    /// <param name="motion">The equations and the integrator.</param>
    /// <param name="count">The number of lanes, a multiple of Lanes.Widest.</param>
    /// <param name="mostTurns">
    /// A Gaussian that may turn more often than this within one drift has diverged: its S becomes NaN.
    /// </param>
    public ThawedBatch(ThawedMotion motion, int count, int mostTurns = 256)
    {
        int d = motion.Shape.Dimension;
        (Motion, _mostTurns) = (motion, mostTurns);
        _storage = new(BatchRows.Length(d) * count);
        Rows = new(_storage.Start, d, count);
        Quadratic = new(motion, Rows);
        _start = StartingColumn(motion.Shape);
    }

    public ThawedMotion Motion { get; }

    public BatchRows Rows { get; }

    public LocalQuadratic Quadratic { get; }

    /// <summary>The time, which <see cref="Advance"/> moves on.</summary>
    public Clock Clock { get; set; }

    /// <summary>Gives every lane the initial width and phase, once the positions and momenta are in <see cref="Rows"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Launch<T>()
        where T : unmanaged, ILanes<T>
    {
        BatchRows rows = Rows;
        for (int row = rows.Dimension; row < _start.Length; row++)
        {
            if (row < rows.Half || row >= rows.Half + rows.Dimension)
            {
                for (int n = 0; n < rows.Count; n += T.Count)
                {
                    T.Store(rows.Position(row) + n, T.All(_start[row]));
                }
            }
        }

        _turned = 0;
        Quadratic.Fit<T>(Clock.Reading);
    }

    [MethodImpl(Lanes.Hot)]
    public void Advance<T>(double duration, long steps)
        where T : unmanaged, ILanes<T>
    {
        double h = duration / steps;
        double[] kicks = Motion.Scheme.Kicks, drifts = Motion.Scheme.Drifts;
        for (long step = 0; step < steps; step++)
        {
            for (int stage = 0; stage < drifts.Length; stage++)
            {
                Kick<T>(h * (stage == 0 && step > 0 ? 2 * kicks[0] : kicks[stage]));
                Drift<T>(h * drifts[stage]);
                Clock = Clock.After(h * drifts[stage]);
                Quadratic.Fit<T>(Clock.Reading);
            }
        }

        Kick<T>(h * kicks[^1]);
        FollowRoot<T>(0);
    }

    /// <summary>A leapfrog step of the centres alone, for a rough look ahead. <see cref="Launch"/> must follow.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Coast<T>(double kick, double drift)
        where T : unmanaged, ILanes<T>
    {
        Blas.Axpy<T>(-kick, Rows.Quadratic + Rows.Count, Rows.Momentum(0), Rows.Dimension * Rows.Count);
        Blas.Axpy<T>(drift, Rows.Momentum(0), Rows.Position(0), Rows.Dimension * Rows.Count);
    }

    /// <summary>One lane at the start: Q = L⁻ᵀ for Im C = L·Lᵀ, so that det Q is positive, and P = CQ.</summary>
    private static double[] StartingColumn(GaussianPacket shape)
    {
        int d = shape.Dimension;
        var (inverse, root) = SmallMatrix.Invert(SmallMatrix.Cholesky(SmallMatrix.ImaginaryPart(shape.Width)));
        Complex[,] q = SmallMatrix.Create(d, (i, j) => inverse[j, i]), p = SmallMatrix.Multiply(shape.Width, q);
        var column = new double[BatchRows.Length(d)];
        fixed (double* start = column)
        {
            var lane = new BatchRows(start, d, 1);
            for (int i = 0; i < d; i++)
            {
                for (int j = 0; j < d; j++)
                {
                    (*lane.Q(i, j), *lane.P(i, j), *lane.P(i, d + j)) = (q[i, j].Real, p[i, j].Real, p[i, j].Imaginary);
                }
            }

            (*lane.Turn, *lane.Determinant) = (1, 1 / root.Real);
            return column[..(int)(lane.Quadratic - start)];
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Kick<T>(double s)
        where T : unmanaged, ILanes<T>
    {
        BatchRows rows = Rows;
        int d = rows.Dimension;
        long count = rows.Count, length = 2 * d * count;
        Blas.Axpy<T>(-s, rows.Quadratic, rows.Action, rows.Count);
        Blas.Axpy<T>(-s, rows.Quadratic + count, rows.Momentum(0), d * rows.Count);
        T minus = T.All(-s);
        for (int i = 0; i < d; i++)
        {
            for (int j = 0; j < d; j++)
            {
                double* hessian = rows.Hessian(i, j), q = rows.Q(j, 0), p = rows.P(i, 0);
                for (long column = 0; column < length; column += 2 * count)
                {
                    double* q0 = q + column, q1 = q0 + count, p0 = p + column, p1 = p0 + count;
                    for (long n = 0; n < count; n += T.Count)
                    {
                        T force = minus * T.Load(hessian + n);
                        T.Store(p0 + n, T.MulAdd(force, T.Load(q0 + n), T.Load(p0 + n)));
                        T.Store(p1 + n, T.MulAdd(force, T.Load(q1 + n), T.Load(p1 + n)));
                    }
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Drift<T>(double s)
        where T : unmanaged, ILanes<T>
    {
        // d/ds arg det Q = tr Im C ≤ ‖P‖², and P is constant in a drift: that bounds how far the root can turn unseen.
        BatchRows rows = Rows;
        long count = rows.Count, momenta = rows.Dimension * count, all = rows.Half * count;
        double* p = rows.Momentum(0), action = rows.Action;
        T fastest = default, half = T.All(s / 2), limit = T.All(LargestTurn * _mostTurns / Math.Abs(s));
        for (long n = 0; n < count; n += T.Count)
        {
            T kinetic = default, rate = default, other = default;
            for (long k = n; k < momenta; k += count)
            {
                kinetic = T.MulAdd(T.Load(p + k), T.Load(p + k), kinetic);
            }

            for (long k = momenta + n; k < all; k += 2 * count)
            {
                T a = T.Load(p + k), b = T.Load(p + k + count);
                (rate, other) = (T.MulAdd(a, a, rate), T.MulAdd(b, b, other));
            }

            rate += other;
            T.Store(action + n, T.IfLess(rate, limit, T.MulAdd(half, kinetic, T.Load(action + n)), T.All(double.NaN)));
            fastest = T.Max(fastest, T.IfLess(rate, limit, rate, default));
        }

        double turn = Math.Abs(s) * T.Largest(fastest);
        if (_turned + turn > LargestTurn)
        {
            int pieces = (int)(turn / LargestTurn) + 1;
            for (int piece = 0; piece < pieces; piece++)
            {
                FollowRoot<T>(s * piece / pieces);
            }

            turn /= pieces;
        }

        _turned += turn;
        Blas.Axpy<T>(s, p, rows.Position(0), (int)all);
    }

    /// <summary>Brings the turn up to det(Q + sP). With z = old/new determinant, √z points along z + |z|.</summary>
    [MethodImpl(Lanes.Hot)]
    private void FollowRoot<T>(double s)
        where T : unmanaged, ILanes<T>
    {
        BatchRows rows = Rows;
        for (int n = 0; n < rows.Count; n += T.Count)
        {
            Wide<T> determinant = new WidthAlgebra<T>(rows, n, s).Determinant();
            Wide<T> ratio = rows.Load<T>(rows.Determinant + n, 1) * determinant.Reciprocal();
            Wide<T> turn = rows.Load<T>(rows.Turn + n, 1) * new Wide<T>(ratio.Re + T.Sqrt(ratio.SquaredModulus()), ratio.Im);
            rows.Store(rows.Turn + n, turn * (T.All(1) / T.Sqrt(turn.SquaredModulus())));
            rows.Store(rows.Determinant + n, determinant);
        }

        _turned = 0;
    }
}
