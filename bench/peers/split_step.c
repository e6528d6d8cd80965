/* torsion-2d or branching-2d of bench/problems by order-8 split-step on FFTW, with two threads.
 *
 *     split_step PROBLEM EPSILON NX NY HALF_X HALF_Y STEPS TIMED_STEPS [FILE]
 *
 * Prints the seconds for STEPS steps, scaled from the first TIMED_STEPS, and writes the wave function to FILE. Planning, the
 * tables of phases and the initial state are not timed, and nothing is observed or estimated.
 */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STAGES = 15, DISTINCT = 8, THREADS = 2 };

/* The first half of Kahan and Li's symmetric composition of 15 Strang steps. */
static const double HALF[DISTINCT] = {
    0.74167036435061295345, -0.40910082580003159400, 0.19075471029623837995, -0.57386247111608226666,
    0.29906418130365592384, 0.33462491824529818378,  0.31529309239676659663, -0.79688793935291635402};

static int mirrored(int stage) { return stage < DISTINCT ? stage : STAGES - 1 - stage; }

/* Both potentials are sums in axes u and v that are turned by an angle. The start has its momentum along v. */
typedef struct {
    double (*potential)(double u, double v);
    double angle, u, v, momentum, end, centre_x, centre_y;
} problem;

static double torsions(double u, double v) { return 1 - cos(u) + 1.5 * (1 - cos(v)); }

static double barrier(double u, double v) { return u * u * (u * u / 4 - 0.5) + v * v * (0.7 + 0.1 * v * v); }

static const problem TORSIONS = {torsions, 0.5, 1, 0, 0.7, 4, 0, 0}, BRANCHING = {barrier, 0.6, 0.002, 0.3, 0, 5.5, -0.145, 0.21};

static void kinetic_phases(fftw_complex *phases, int n, double half, double epsilon, double time) {
    for (int i = 0; i < n; i++) {
        double k = M_PI / half * (i < (n + 1) / 2 ? i : i - n);
        phases[i] = cexp(-0.5 * I * epsilon * k * k * time) / n;
    }
}

int main(int count, char **words) {
    if (count < 9) return 2;
    const problem p = strcmp(words[1], "branching-2d") == 0 ? BRANCHING : TORSIONS;
    words++, count--;
    double epsilon = atof(words[1]), half_x = atof(words[4]), half_y = atof(words[5]);
    int nx = atoi(words[2]), ny = atoi(words[3]), steps = atoi(words[6]), timed = atoi(words[7]);
    size_t size = (size_t)nx * ny;
    double h = p.end / steps, c = cos(p.angle), s = sin(p.angle);

    omp_set_num_threads(THREADS);
    fftw_init_threads();
    fftw_plan_with_nthreads(THREADS);
    fftw_set_timelimit(20);
    fftw_complex *psi = fftw_alloc_complex(size), *kicks[DISTINCT];
    fftw_complex *along_x = fftw_alloc_complex(nx), *along_y = fftw_alloc_complex(ny);
    fftw_plan forward = fftw_plan_dft_2d(nx, ny, psi, psi, FFTW_FORWARD, FFTW_MEASURE);
    fftw_plan backward = fftw_plan_dft_2d(nx, ny, psi, psi, FFTW_BACKWARD, FFTW_MEASURE);
    for (int k = 0; k < DISTINCT; k++) kicks[k] = fftw_alloc_complex(size);

#pragma omp parallel for
    for (int i = 0; i < nx; i++)
        for (int j = 0; j < ny; j++) {
            double x = p.centre_x + half_x * (2.0 * i / nx - 1), y = p.centre_y + half_y * (2.0 * j / ny - 1);
            double du = c * x + s * y - p.u, dv = c * y - s * x - p.v, v = p.potential(p.u + du, p.v + dv);
            psi[(size_t)i * ny + j] = cexp((I * p.momentum * dv - (du * du + dv * dv) / 2) / epsilon) / sqrt(M_PI * epsilon);
            for (int k = 0; k < DISTINCT; k++) kicks[k][(size_t)i * ny + j] = cexp(-I * v * h * HALF[k] / epsilon);
        }

    /* Drift, kick, drift, with neighbouring drifts merged. */
    double start = omp_get_wtime(), pending = 0;
    for (int stage = 0; stage <= timed * STAGES; stage++) {
        double own = stage < timed * STAGES ? h * HALF[mirrored(stage % STAGES)] / 2 : 0;
        kinetic_phases(along_x, nx, half_x, epsilon, pending + own);
        kinetic_phases(along_y, ny, half_y, epsilon, pending + own);
        fftw_execute(forward);
#pragma omp parallel for
        for (int i = 0; i < nx; i++)
            for (int j = 0; j < ny; j++) psi[(size_t)i * ny + j] *= along_x[i] * along_y[j];
        fftw_execute(backward);
        if (own != 0) {
            const fftw_complex *kick = kicks[mirrored(stage % STAGES)];
#pragma omp parallel for
            for (size_t n = 0; n < size; n++) psi[n] *= kick[n];
        }
        pending = own;
    }
    printf("%.6f\n", (omp_get_wtime() - start) * (steps * STAGES + 1) / (timed * STAGES + 1));

    FILE *file = count > 8 ? fopen(words[8], "wb") : NULL;
    return file != NULL && (fwrite(psi, sizeof *psi, size, file) != size || fclose(file) != 0);
}
