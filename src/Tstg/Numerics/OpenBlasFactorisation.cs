using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Tstg.Numerics;

/// <summary>The decompositions by the LAPACK routines in the system's OpenBLAS.</summary>
internal sealed unsafe class OpenBlasFactorisation(nint factor, nint form, nint decompose) : Factorisation
{
    // Work space for each column, enough for LAPACK's blocked algorithms.
    private const int Panel = 128;
    private static readonly string[] Names = ["libopenblas.so.0", "libopenblas.0.dylib", "libopenblas.dll"];

    /// <summary>Null if the library is missing, or was built in a way that two threads cannot share.</summary>
    public static Factorisation? TryLoad()
    {
        foreach (string name in Names)
        {
            if (NativeLibrary.TryLoad(name, out nint library)
                && NativeLibrary.TryGetExport(library, "openblas_get_parallel", out nint parallel)
                && ((delegate* unmanaged<int>)parallel)() != 0
                && NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint threads)
                && NativeLibrary.TryGetExport(library, "zgeqrf_", out nint factor)
                && NativeLibrary.TryGetExport(library, "zungqr_", out nint form)
                && NativeLibrary.TryGetExport(library, "zgesvd_", out nint decompose))
            {
                // Its own threads slow small matrices down, and would make results depend on their number.
                ((delegate* unmanaged<int, void>)threads)(1);
                return new OpenBlasFactorisation(factor, form, decompose);
            }
        }

        return null;
    }

    protected override void Qr(int m, int n, Complex* a, Complex* r, bool formQ)
    {
        int length = Panel * n, info;
        Complex[] work = ArrayPool<Complex>.Shared.Rent(n + length);
        fixed (Complex* tau = work)
        {
            ((delegate* unmanaged<int*, int*, Complex*, int*, Complex*, Complex*, int*, int*, void>)factor)(
                &m, &n, a, &m, tau, tau + n, &length, &info);
            for (int column = 0; column < n; column++)
            {
                new Span<Complex>(a + (column * m), column + 1).CopyTo(new(r + (column * n), n));
            }

            if (formQ)
            {
                ((delegate* unmanaged<int*, int*, int*, Complex*, int*, Complex*, Complex*, int*, int*, void>)form)(
                    &m, &n, &n, a, &m, tau, tau + n, &length, &info);
            }
        }

        ArrayPool<Complex>.Shared.Return(work);
    }

    protected override void Svd(int n, Complex* a, double* s, Complex* u, Complex* vt)
    {
        int length = Panel * n, info;
        byte all = (byte)'A';
        Complex[] work = ArrayPool<Complex>.Shared.Rent(length + (3 * n));
        fixed (Complex* space = work)
        {
            // Fortran takes the lengths of its two strings after the other arguments.
            ((delegate* unmanaged<byte*, byte*, int*, int*, Complex*, int*, double*, Complex*, int*, Complex*, int*, Complex*,
                int*,
                double*, int*, nint, nint, void>)decompose)(
                &all, &all, &n, &n, a, &n, s, u, &n, vt, &n, space, &length, (double*)(space + length), &info, 1, 1);
        }

        ArrayPool<Complex>.Shared.Return(work);
        if (info != 0)
        {
            throw new ArithmeticException("The singular values did not converge.");
        }
    }
}
