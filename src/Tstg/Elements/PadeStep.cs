using System.Numerics;
using System.Runtime.CompilerServices;
using Tstg.Numerics;
using static Tstg.Elements.Element;
using static Tstg.Numerics.Scalars;

namespace Tstg.Elements;

/// <summary>
/// exp(−iτH) on a mesh, as the factors ψ ← ψ + (σ − conj σ)(H − σM)⁻¹Mψ of a <see cref="Pade"/> approximant. The modes of each
/// element are eliminated, which leaves a tridiagonal system for the edges, so a factor costs a few operations for each unknown.
/// </summary>
internal sealed unsafe class PadeStep
{
    /// <summary>The memory for each element.</summary>
    public const int BytesPerElement = 32 * Pade.MostPoles;

    // Keeps the solution, which falls exponentially away from the state, clear of subnormal numbers, which are slow.
    private const double Tiny = 1e-100;

    private readonly Mesh _mesh;
    private readonly Complex[] _poles;
    private readonly (Complex Inverse, Complex Multiplier)[][] _pivots;
    private readonly Seam[]? _seams;
    private readonly double _phase;
    private readonly (Block Solution, Block Sums) _scratch;

    /// <param name="mesh">The mesh.</param>
    /// <param name="step">τ.</param>
    /// <param name="centre">The energy about which the approximant is taken.</param>
    /// <param name="poles">Their number.</param>
    public PadeStep(Mesh mesh, double step, double centre, int poles)
        : this(mesh, Array.ConvertAll(Pade.Poles(poles), pole => centre + (pole / step)), -centre * step)
    {
    }

    private PadeStep(Mesh mesh, Complex[] poles, double phase)
    {
        (_mesh, _poles) = (mesh, poles);
        (_pivots, _phase) = (Array.ConvertAll(_poles, Factorise), phase);
        _seams = mesh.IsClosed ? [.. _poles.Select(SeamOf)] : null;
        _scratch = (new(1, mesh.Padded + 1), new(2, mesh.Padded));
    }

    /// <summary>The one factor −(H − conj σ)/(H − σ).</summary>
    public static PadeStep Factor(Mesh mesh, Complex pole) => new(mesh, [pole], 0);

    /// <summary>The function after some steps, with the phase of a constant that was taken out of V.</summary>
    public MeshFunction Advance(MeshFunction function, long steps, double offsetPhase, CancellationToken cancellation)
    {
        Modal state = _mesh.Copy(function.On(_mesh));
        var (solution, sums) = _scratch;
        for (long n = 0, factors = steps * _poles.Length; n <= factors; n++)
        {
            cancellation.ThrowIfCancellationRequested();
            int next = (int)(n % _poles.Length), last = (next + _poles.Length - 1) % _poles.Length;
            var loop = new ModesLoop(_mesh, state.Modes, solution, sums, n > 0 ? _poles[last] : 0, _poles[next]);
            Lanes.Run(ref loop);
            if (n < factors)
            {
                Complex source = _seams?[next].Source(state.Ends, sums) ?? 0;
                SolveEdges(state.Ends, sums, solution, next);
                _seams?[next].Complete(source, solution, state.Ends, new(0, 2 * _poles[next].Imaginary));
            }
        }

        Complex turn = Complex.FromPolarCoordinates(steps * _poles.Length % 2 == 0 ? 1 : -1, (steps * _phase) + offsetPhase);
        Turn(state.Modes, turn);
        Turn(state.Ends, turn);
        return new(_mesh, state);
    }

    [MethodImpl(Lanes.Hot)]
    private static void Turn(Block row, Complex turn)
    {
        for (int i = 0; i < row.Columns; i++)
        {
            row[0, i] = Times(turn, row[0, i]);
        }
    }

    /// <summary>An element's part of the edges' matrix, once its modes are eliminated.</summary>
    [MethodImpl(Lanes.Hot)]
    private (Complex Left, Complex Right, Complex Shared) Condensed(int k, Complex pole)
    {
        Element element = _mesh.Elements[k];
        Complex mass = pole * (_mesh.Edges[k + 1] - _mesh.Edges[k]);
        Complex left = element.ToLeft[Left] - (OwnMass * mass), right = element.ToRight[Right] - (OwnMass * mass);
        Complex shared = element.ToLeft[Right] - (SharedMass * mass);
        for (int i = 0; i < Modes; i++)
        {
            double gap = element.Energies[i] - pole.Real, a = element.ToLeft[i], b = element.ToRight[i];
            Complex resolvent = new Complex(gap, pole.Imaginary) * (1 / ((gap * gap) + (pole.Imaginary * pole.Imaginary)));
            (left, right, shared) = (left - (a * a * resolvent), right - (b * b * resolvent), shared - (a * b * resolvent));
        }

        return (left, right, shared);
    }

    private Seam SeamOf(Complex pole, int index)
    {
        var (first, last) = (Condensed(0, pole), Condensed(_mesh.Count - 1, pole));
        return new(_mesh.Edges, _pivots[index], first.Left + last.Right, first.Shared, last.Shared);
    }

    /// <summary>The imaginary part of the edges' matrix is definite, so it needs no pivoting.</summary>
    [MethodImpl(Lanes.Hot)]
    private (Complex Inverse, Complex Multiplier)[] Factorise(Complex pole)
    {
        var pivots = new (Complex Inverse, Complex Multiplier)[_mesh.Count];
        Complex carried = 0;
        for (int k = 0; k < pivots.Length; k++)
        {
            var (left, right, shared) = Condensed(k, pole);
            Complex pivot = carried + left;
            Complex inverse =
                Complex.Conjugate(pivot) * (k > 0 ? 1 / ((pivot.Real * pivot.Real) + (pivot.Imaginary * pivot.Imaginary)) : 0);
            (pivots[k], carried) = ((inverse, Times(shared, inverse)), right - Times(shared, Times(shared, inverse)));
        }

        return pivots;
    }

    [MethodImpl(Lanes.Hot)]
    private void SolveEdges(Block ends, Block sums, Block solution, int pole)
    {
        var (pivots, edges, twice) = (_pivots[pole], _mesh.Edges, 2 * _poles[pole].Imaginary);
        fixed ((Complex Inverse, Complex Multiplier)* pivot = pivots)
        fixed (double* x = edges, re = ends.Re, im = ends.Im, yRe = solution.Re, yIm = solution.Im, sumRe = sums.Re, sumIm =
            sums.Im)
        {
            // Each edge waits for the last, so all that can be is formed ahead of that one product.
            Complex y = 0;
            for (int k = 1, right = sums.Stride - 1; k < pivots.Length; k++)
            {
                double before = x[k] - x[k - 1], after = x[k + 1] - x[k];
                var source = new Complex(
                    Mass(re, k, before, after) + Tiny - sumRe[k] - sumRe[right + k],
                        Mass(im, k, before, after) - sumIm[k] - sumIm[right + k]);
                y = Less(source, pivot[k - 1].Multiplier, y);
                (yRe[k], yIm[k]) = (y.Real, y.Imaginary);
            }

            y = 0;
            for (int k = pivots.Length - 1; k > 0; k--)
            {
                y = Less(Times(pivot[k].Inverse, new Complex(yRe[k], yIm[k])), pivot[k].Multiplier, y);
                (yRe[k], yIm[k], re[k], im[k]) = (y.Real, y.Imaginary, re[k] - (twice * y.Imaginary), im[k] + (twice * y.Real));
            }
        }

        [MethodImpl(Lanes.Inline)]
        static double Mass(double* end, int k, double before, double after) =>
            (OwnMass * (before + after) * end[k]) + (SharedMass * ((before * end[k - 1]) + (after * end[k + 1])));

        [MethodImpl(Lanes.Inline)]
        static Complex Less(Complex from, Complex a, Complex b) => new(
            double.MultiplyAddEstimate(a.Imaginary, b.Imaginary, double.MultiplyAddEstimate(-a.Real, b.Real, from.Real)),
            double.MultiplyAddEstimate(-a.Real, b.Imaginary, double.MultiplyAddEstimate(-a.Imaginary, b.Real, from.Imaginary)));
    }

    /// <summary>
    /// Completes the last factor on the modes from its solution at the edges, and in the same pass sums what they add to the left
    /// and the right edge for the next. A last pole of zero changes nothing.
    /// </summary>
    private readonly struct ModesLoop(Mesh mesh, Block modes, Block solution, Block sums, Complex last, Complex next)
        : IVectorLoop
    {
        [MethodImpl(Lanes.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T lastRe = T.All(last.Real), lastIm = T.All(last.Imaginary), nextRe = T.All(next.Real);
            T nextIm = T.All(next.Imaginary);
            T lastSquare = T.All(last == 0 ? 1 : last.Imaginary * last.Imaginary), nextSquare = nextIm * nextIm;
            int count = mesh.Padded;
            fixed (double* energies = mesh.Energies, toLeft = mesh.ToLeft, toRight = mesh.ToRight, re = modes.Re, im = modes.Im)
            fixed (double* yRe = solution.Re, yIm = solution.Im, sumRe = sums.Re, sumIm = sums.Im)
            {
                for (int k = 0; k < count; k += T.Count)
                {
                    T leftRe = default, leftIm = default, rightRe = default, rightIm = default;
                    for (int at = Mesh.Index(k), end = at + (Modes * Lanes.Widest); at < end; at += Lanes.Widest)
                    {
                        T a = T.Load(toLeft + at), b = T.Load(toRight + at), gap = T.Load(energies + at) - lastRe;
                        var mode = new Wide<T>(T.Load(re + at), T.Load(im + at));
                        var rest = new Wide<T>(
                            mode.Re - T.MulAdd(a, T.Load(yRe + k), b * T.Load(yRe + k + 1)),
                            mode.Im - T.MulAdd(a, T.Load(yIm + k), b * T.Load(yIm + k + 1)));
                        mode += rest * new Wide<T>(-lastIm, gap) * ((lastIm + lastIm) / T.MulAdd(gap, gap, lastSquare));
                        T.Store(re + at, mode.Re);
                        T.Store(im + at, mode.Im);
                        gap = T.Load(energies + at) - nextRe;
                        mode = mode * new Wide<T>(gap, nextIm) * (T.All(1) / T.MulAdd(gap, gap, nextSquare));
                        (leftRe, leftIm) = (T.MulAdd(a, mode.Re, leftRe), T.MulAdd(a, mode.Im, leftIm));
                        (rightRe, rightIm) = (T.MulAdd(b, mode.Re, rightRe), T.MulAdd(b, mode.Im, rightIm));
                    }

                    T.Store(sumRe + k, leftRe);
                    T.Store(sumIm + k, leftIm);
                    T.Store(sumRe + count + k, rightRe);
                    T.Store(sumIm + count + k, rightIm);
                }
            }
        }
    }
}
