using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;
using Tstg.Potentials;

namespace Tstg.Gaussians;

/// <summary>
/// Fits U(x) = v + gᵀy + ½ yᵀHy, y = x − q, to the potential. Classical: V, ∇V and ∇²V at q. Variational: g = ⟨∇V⟩,
/// H = ⟨∇²V⟩ and v = ⟨V⟩ − ¼ tr(Q*HQ), averaged over |u|², whose covariance is QQ*/2. Frozen: likewise, with H = (Im C)².
/// </summary>
internal sealed unsafe class LocalQuadratic
{
    private readonly ThawedMotion _motion;
    private readonly BatchRows _rows;
    private readonly int _d;
    private readonly int _count;
    private readonly int _terms;
    private readonly Complex[,] _frozen;
    private readonly Pinned _scratch;
    private Potential _potential;

    public LocalQuadratic(ThawedMotion motion, BatchRows rows)
    {
        (_motion, _rows, _d, _count, _terms) =
            (motion, rows, rows.Dimension, rows.Count, Potential.ExpansionRows(rows.Dimension));
        Complex[,] width = SmallMatrix.ImaginaryPart(motion.Shape.Width);
        _frozen = SmallMatrix.Multiply(width, width);
        (_potential, _scratch) = (motion.Potential, new(((_d * _d) + _d + _terms) * _count));
    }

    private double* Points => _scratch.Start + (_d * _d * _count);

    private double* Samples => Points + (_d * _count);

    [MethodImpl(Lanes.Hot)]
    public void Fit<T>(double time)
        where T : unmanaged, ILanes<T>
    {
        _potential = _motion.Potential.AtTime(time);
        if (_motion.Kind == GaussianKind.Classical)
        {
            _potential.Expansions(new(_rows.Position(0), _d * _count), _count, new(_rows.Quadratic, _terms * _count));
        }
        else
        {
            Average<T>();
        }
    }

    /// <summary>The largest |V − U| at this many standard deviations from each centre, in 2d directions.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Misfit<T>(double deviations, double* misfit)
        where T : unmanaged, ILanes<T>
    {
        FactorCovariance<T>();
        new Span<double>(misfit, _count).Clear();
        Span<double> node = stackalloc double[_d];
        for (int probe = 0; probe < 2 * _d; probe++)
        {
            // The axes are reflected in an oblique plane, since couplings such as x²y vanish along the axes themselves.
            for (int i = 0, k = probe / 2; i < _d; i++)
            {
                double reflection = 12.0 * (i + 1) * (k + 1) / (_d * (_d + 1) * ((2 * _d) + 1));
                node[i] = (probe % 2 == 0 ? deviations : -deviations) * ((i == k ? 1 : 0) - reflection);
            }

            Place<T>(node);
            _potential.Values(new(Points, _d * _count), _count, new(Samples, _count));
            for (int n = 0; n < _count; n += T.Count)
            {
                T rest = T.Load(Samples + n) - T.Load(_rows.Quadratic + n);
                for (int i = 0; i < _d; i++)
                {
                    T slope = T.Load(_rows.Quadratic + ((1 + i) * _count) + n);
                    for (int j = 0; j < _d; j++)
                    {
                        slope = T.MulAdd(T.Load(_rows.Hessian(i, j) + n), T.All(0.5) * Offset<T>(j, n), slope);
                    }

                    rest -= slope * Offset<T>(i, n);
                }

                T size = T.IfLess(T.Abs(rest), T.All(double.MaxValue), T.Abs(rest), T.All(double.MaxValue));
                T.Store(misfit + n, T.Max(size, T.Load(misfit + n)));
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Average<T>()
        where T : unmanaged, ILanes<T>
    {
        FactorCovariance<T>();
        new Span<double>(_rows.Quadratic, _terms * _count).Clear();
        Cubature rule = _motion.Averages;
        for (int k = 0; k < rule.Nodes.Length; k++)
        {
            Place<T>(rule.Nodes[k]);
            _potential.Expansions(new(Points, _d * _count), _count, new(Samples, _terms * _count));
            Blas.Axpy<T>(rule.Weights[k], Samples, _rows.Quadratic, _terms * _count);
        }

        for (int i = 0; i < _d; i++)
        {
            for (int j = i; j < _d; j++)
            {
                double* hessian = _rows.Hessian(i, j);
                if (_motion.Kind == GaussianKind.Frozen)
                {
                    new Span<double>(hessian, _count).Fill(_frozen[i, j].Real);
                }

                T share = T.All(i == j ? -0.25 : -0.5);
                for (int n = 0; n < _count; n += T.Count)
                {
                    T trace = T.Load(hessian + n) * _rows.Gram<T>(_rows.Q(i, 0) + n, _rows.Q(j, 0) + n);
                    T.Store(_rows.Quadratic + n, T.MulAdd(share, trace, T.Load(_rows.Quadratic + n)));
                }
            }
        }
    }

    /// <summary>L·Lᵀ = QQ*/2.</summary>
    [MethodImpl(Lanes.Hot)]
    private void FactorCovariance<T>()
        where T : unmanaged, ILanes<T>
    {
        for (int j = 0; j < _d; j++)
        {
            for (int i = j; i < _d; i++)
            {
                for (int n = 0; n < _count; n += T.Count)
                {
                    T rest = T.All(0.5) * _rows.Gram<T>(_rows.Q(i, 0) + n, _rows.Q(j, 0) + n);
                    for (int k = 0; k < j; k++)
                    {
                        rest -= T.Load(Factor(i, k) + n) * T.Load(Factor(j, k) + n);
                    }

                    T.Store(Factor(i, j) + n, i == j ? T.Sqrt(rest) : rest / T.Load(Factor(j, j) + n));
                }
            }
        }
    }

    /// <summary>The points q + L·node.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Place<T>(ReadOnlySpan<double> node)
        where T : unmanaged, ILanes<T>
    {
        new Span<double>(_rows.Position(0), _d * _count).CopyTo(new(Points, _d * _count));
        for (int i = 0; i < _d; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Blas.Axpy<T>(node[j], Factor(i, j), Points + (i * _count), _count);
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private double* Factor(int i, int j) => _scratch.Start + (((i * _d) + j) * _count);

    [MethodImpl(Lanes.Inline)]
    private T Offset<T>(int i, int n)
        where T : unmanaged, ILanes<T> => T.Load(Points + (i * _count) + n) - T.Load(_rows.Position(i) + n);
}
