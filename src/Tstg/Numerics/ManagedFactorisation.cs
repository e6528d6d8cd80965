using System.Buffers;
using System.Numerics;
using MatFlat;

namespace Tstg.Numerics;

/// <summary>The decompositions by MatFlat, which needs no native code.</summary>
internal sealed unsafe class ManagedFactorisation : Factorisation
{
    public override string Name => "MatFlat";

    protected override void Qr(int m, int n, Complex* a, Complex* r, bool formQ)
    {
        Complex[] work = ArrayPool<Complex>.Shared.Rent(n + (m * n));
        fixed (Complex* diagonal = work)
        {
            Factorization.Qr(m, n, a, m, diagonal);
            Factorization.QrUpperTriangularFactor(m, n, a, m, r, n, diagonal);
            if (formQ)
            {
                Factorization.QrOrthogonalFactor(m, n, a, m, diagonal + n, m);
                work.AsSpan(n, m * n).CopyTo(new(a, m * n));
            }
        }

        ArrayPool<Complex>.Shared.Return(work);
    }

    protected override void Svd(int n, Complex* a, double* s, Complex* u, Complex* vt) =>
        Factorization.Svd(n, n, a, n, s, u, n, vt, n);
}
