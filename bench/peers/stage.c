/* One stage of split-step on FFTW: a transform, the kinetic phases, the inverse and the potential's phases.
 *
 *     stage THREADS N [N [N]]
 *
 * Prints the seconds of the fastest of several rounds. Planning and the tables of phases are not timed.
 */
#include <complex.h>
#include <fftw3.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 20, POINTS_PER_ROUND = 4000000 };

static void multiply(fftw_complex *psi, const fftw_complex *phases, long size, int threads) {
#pragma omp parallel for if (threads > 1)
    for (long i = 0; i < size; i++) psi[i] *= phases[i];
}

int main(int count, char **words) {
    if (count < 3 || count > 5) return 2;
    int threads = atoi(words[1]), rank = count - 2, shape[3];
    long size = 1;
    for (int j = 0; j < rank; j++) size *= shape[j] = atoi(words[2 + j]);

    omp_set_num_threads(threads);
    fftw_init_threads();
    fftw_plan_with_nthreads(threads);
    fftw_complex *psi = fftw_alloc_complex(size), *drift = fftw_alloc_complex(size), *kick = fftw_alloc_complex(size);
    fftw_plan forward = fftw_plan_dft(rank, shape, psi, psi, FFTW_FORWARD, FFTW_MEASURE);
    fftw_plan backward = fftw_plan_dft(rank, shape, psi, psi, FFTW_BACKWARD, FFTW_MEASURE);
    for (long i = 0; i < size; i++) {
        psi[i] = kick[i] = cexp(I * 1e-3 * i);
        drift[i] = kick[i] / size;
    }

    long stages = 1 + POINTS_PER_ROUND / size;
    double best = 1e9;
    for (int round = 0; round < ROUNDS; round++) {
        double start = omp_get_wtime();
        for (long stage = 0; stage < stages; stage++) {
            fftw_execute(forward);
            multiply(psi, drift, size, threads);
            fftw_execute(backward);
            multiply(psi, kick, size, threads);
        }
        double each = (omp_get_wtime() - start) / stages;
        best = each < best ? each : best;
    }
    printf("%.4e\n", best);
    return 0;
}
