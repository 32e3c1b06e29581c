#include "tables/heat_kernel.h"

#include "shared/threads.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* In units of the squared edge. From here on the discrete kernel is the Gaussian to 1e-10, and up
 * to here the ring's images are below 1e-40. */
static const double resolved_time = 20;

/* Up to here every third wave will do. They make a ring a third as long, with images below 1e-20.
 */
static const double short_time = 3;

static double theta_of(int wave) {
    return M_PI * (wave + 0.5) / HEAT_WAVES;
}

void heat_solve_waves(HeatKernel *heat) {
    for (int j = 0; j < HEAT_WAVES; j++)
        bloch_solve(&heat->basis, theta_of(j), &heat->wave[j]);
}

/* A number for each wave that is taken. */
typedef double Row[HEAT_WAVES];

/* phase[d] is the cosine and the sine of d theta. */
static void make_phases(int stride, int reach, Row phase[][2]) {
    const double complex step = cexp(I * M_PI * stride / HEAT_WAVES);
    double complex first = cexp(I * theta_of(stride / 2));
    for (int j = 0; j < HEAT_WAVES / stride; j++, first *= step) {
        double complex power = 1;
        for (int d = 0; d <= reach; d++, power *= first) {
            phase[d][0][j] = creal(power);
            phase[d][1][j] = cimag(power);
        }
    }
}

/* Adds a band to the entries with in <= out. Returns false if it has decayed. */
static bool add_band(const HeatKernel *heat, int stride, int band, double time, bool strained,
                     Row mix[][MAX_NODES]) {
    const int order = heat->basis.order, count = HEAT_WAVES / stride;
    Row decay, amplitude[MAX_NODES];
    bool is_left = false;
    for (int j = 0; j < count; j++) {
        const Bloch *wave = &heat->wave[stride / 2 + j * stride];
        const double exponent = time * wave->lambda[band];
        is_left |= exponent < 40;
        decay[j] = exponent < 40 ? exp(-exponent) * (strained ? 1 - 2 * exponent : 1) / count : 0;
        for (int a = 0; a <= order; a++)
            amplitude[a][j] = wave->amplitude[band][a];
    }
    for (int out = 0; out <= order && is_left; out++)
        for (int in = 0; in <= out; in++) {
            IN_VECTORS for (int j = 0; j < count; j++) {
                mix[out][in][j] += decay[j] * amplitude[out][j] * amplitude[in][j];
            }
        }
    return is_left;
}

static double sum_of_products(const double *left, const double *right, int count) {
    double sum[4] = {0};
    for (int j = 0; j < count; j += 4) {
        IN_VECTORS for (int k = 0; k < 4; k++) sum[k] += left[j + k] * right[j + k];
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static void add_waves(const HeatKernel *heat, double time, bool strained, Stencil *stencil) {
    const int order = heat->basis.order, stride = time > short_time ? 1 : 3;
    Row mix[MAX_NODES][MAX_NODES], phase[MAX_REACH + 2][2];
    for (int out = 0; out <= order; out++)
        memset(mix[out], 0, (out + 1) * sizeof(Row));
    for (int band = 0; band < order && add_band(heat, stride, band, time, strained, mix);)
        band++;
    make_phases(stride, stencil->reach, phase);
    for (int d = 0; d <= stencil->reach; d++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= out; in++) {
                const double entry =
                    sum_of_products(mix[out][in], phase[d][(out + in) % 2], HEAT_WAVES / stride);
                stencil->block[d][out][in] = in % 2 > out % 2 ? -entry : entry;
                stencil->block[d][in][out] = out % 2 > in % 2 ? -entry : entry;
            }
}

/* The Gaussian between the nodes of two elements, mapped to modes. */
static void add_gaussian(const Basis *basis, double time, bool strained, Stencil *stencil) {
    const int order = basis->order;
    for (int d = 0; d <= stencil->reach; d++)
        for (int i = 0; i <= order; i++) {
            double row[MAX_NODES] = {0};
            for (int j = 0; j <= order; j++) {
                const double gap = basis->node[i] - basis->node[j] - d;
                const double exponent = gap * gap / (4 * time);
                const double value =
                    exp(-exponent) / sqrt(4 * M_PI * time) * (strained ? 2 * exponent : 1);
                for (int in = 0; in <= order; in++)
                    row[in] += value * basis->legendre[in][j];
            }
            for (int out = 0; out <= order; out++)
                for (int in = 0; in <= order; in++)
                    stencil->block[d][out][in] += basis->legendre[out][i] * row[in];
        }
}

void heat_stencil(const HeatKernel *heat, double time, double edge, bool strained,
                  Stencil *stencil) {
    const int order = heat->basis.order, reach = heat->reach;
    const double scaled = time / (edge * edge);
    Stencil bare = {.reach = heat->wide ? reach + 1 : reach};
    if (scaled > resolved_time)
        add_gaussian(&heat->basis, scaled, strained, &bare);
    else
        add_waves(heat, scaled, strained, &bare);
    stencil_scale(&bare, order, 1 / edge);
    if (heat->wide)
        stencil_product(&bare, &heat->screen, order, reach, stencil);
    else
        *stencil = bare;
}
