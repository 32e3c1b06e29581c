#include "tables/heat_kernel.h"

#include <math.h>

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

/* Adds to the entries with in <= out. */
static void add_wave(const Bloch *wave, int order, double theta, double time, bool strained,
                     Stencil *stencil) {
    double decayed[MAX_ORDER][MAX_NODES],
        phase[MAX_REACH + 2][2] = {{1, 0}, {cos(theta), sin(theta)}};
    int bands = 0;
    for (; bands < order && time * wave->lambda[bands] < 40; bands++) {
        const double exponent = time * wave->lambda[bands];
        const double decay = exp(-exponent) * (strained ? 1 - 2 * exponent : 1);
        for (int a = 0; a <= order; a++)
            decayed[bands][a] = decay * wave->amplitude[bands][a];
    }
    for (int d = 2; d <= stencil->reach; d++)
        for (int odd = 0; odd < 2; odd++)
            phase[d][odd] = 2 * phase[1][0] * phase[d - 1][odd] - phase[d - 2][odd];
    for (int out = 0; out <= order; out++)
        for (int in = 0; in <= out; in++) {
            double mix = 0;
            for (int k = 0; k < bands; k++)
                mix += decayed[k][out] * wave->amplitude[k][in];
            mix = in % 2 > out % 2 ? -mix : mix;
            for (int d = 0; d <= stencil->reach; d++)
                stencil->block[d][out][in] += mix * phase[d][(out + in) % 2];
        }
}

static void add_waves(const HeatKernel *heat, double time, bool strained, Stencil *stencil) {
    const int order = heat->basis.order, stride = time > short_time ? 1 : 3;
    for (int j = stride / 2; j < HEAT_WAVES; j += stride)
        add_wave(&heat->wave[j], order, theta_of(j), time, strained, stencil);
    for (int d = 0; d <= stencil->reach; d++)
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= out; in++) {
                const double entry = stencil->block[d][out][in] *= (double)stride / HEAT_WAVES;
                stencil->block[d][in][out] = (out + in) % 2 ? -entry : entry;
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
