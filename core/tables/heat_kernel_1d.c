#include "tables/heat_kernel.h"

#include <math.h>

/* In units of the squared edge. From here on the discrete kernel is the Gaussian to 1e-10, and up
 * to here the ring's images are below 1e-40. */
static const double resolved_time = 20;

static double theta_of(int wave) {
    return M_PI * (wave + 0.5) / HEAT_WAVES;
}

void heat_solve_waves(HeatKernel *heat) {
    for (int j = 0; j < HEAT_WAVES; j++)
        bloch_solve(&heat->basis, theta_of(j), &heat->wave[j]);
}

static void add_wave(const Bloch *wave, int order, double theta, double time, bool strained,
                     Stencil *stencil) {
    double mix[MAX_NODES][MAX_NODES] = {0};
    for (int k = 0; k < order && time * wave->lambda[k] < 40; k++) {
        const double exponent = time * wave->lambda[k];
        const double decay = exp(-exponent) * (strained ? 1 - 2 * exponent : 1) / HEAT_WAVES;
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++)
                mix[out][in] += decay * wave->amplitude[k][out] * wave->amplitude[k][in];
    }
    for (int d = 0; d <= stencil->reach; d++) {
        const double even = cos(theta * d), odd = sin(theta * d);
        for (int out = 0; out <= order; out++)
            for (int in = 0; in <= order; in++)
                stencil->block[d][out][in] += mix[out][in] * ((out + in) % 2 == 0 ? even
                                                              : out % 2           ? odd
                                                                                  : -odd);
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
    for (int j = 0; j < HEAT_WAVES && scaled <= resolved_time; j++)
        add_wave(&heat->wave[j], order, theta_of(j), scaled, strained, &bare);
    stencil_scale(&bare, order, 1 / edge);
    if (heat->wide)
        stencil_product(&bare, &heat->screen, order, reach, stencil);
    else
        *stencil = bare;
}
