/* A checksum shows that a file is as it was written, not that it is right. A wrong table would give
 * wrong forces, so its numbers are put back into their equations. */
#include "screens/screens.h"
#include "tables/file.h"

#include <complex.h>
#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* Rounding leaves misfits below 1e-12. */
static const double allowed_misfit = 1e-11;

typedef double complex Nodal[MAX_NODES];

static bool fits(double complex misfit) {
    return cabs(misfit) <= allowed_misfit; /* false for NaN */
}

static void wave_at_nodes(const Basis *basis, const double *amplitude, Nodal value) {
    for (int i = 0; i <= basis->order; i++) {
        double legendre[MAX_NODES];
        gsl_sf_legendre_Pl_array(basis->order, 2 * basis->node[i] - 1, legendre);
        value[i] = 0;
        for (int a = 0; a <= basis->order; a++)
            value[i] += amplitude[a] * legendre[a] * (a % 2 ? I : 1);
    }
}

/* Whether K s = lambda M s, where the next element holds the same values times `phase_factor`. */
static bool solves(const Basis *basis, double complex phase_factor, double lambda,
                   const Nodal value) {
    const int p = basis->order;
    Nodal residual = {0};
    for (int i = 0; i <= p; i++) {
        residual[i] = -lambda * basis->mass[i] * value[i];
        for (int j = 0; j <= p; j++)
            residual[i] += basis->stiffness[i][j] * value[j];
    }
    residual[p] += phase_factor * residual[0];
    bool good = fits(value[p] - phase_factor * value[0]);
    for (int i = 1; i <= p; i++)
        good = good && fits(residual[i] / p);
    return good;
}

/* Orthonormal solutions, as many as there are unknowns, are all the solutions. */
static bool wave_is_right(const Basis *basis, double theta, const Bloch *wave) {
    Nodal value[MAX_ORDER];
    for (int band = 0; band < basis->order; band++) {
        wave_at_nodes(basis, wave->amplitude[band], value[band]);
        if (!(wave->lambda[band] >= (band ? wave->lambda[band - 1] : 0)) ||
            !solves(basis, cexp(I * theta), wave->lambda[band], value[band]))
            return false;
        for (int other = 0; other <= band; other++) {
            double complex product = 0;
            for (int i = 0; i <= basis->order; i++)
                product += basis->mass[i] * conj(value[other][i]) * value[band][i];
            if (!fits(product - (other == band)))
                return false;
        }
    }
    return true;
}

static bool screen_is_right(int wide, const Stencil *screen) {
    Stencil right;
    screens_wide_stencil(wide, &right);
    for (int d = 0; d <= right.reach; d++)
        for (int out = 0; out <= wide; out++)
            for (int in = 0; in <= wide; in++)
                if (!fits(screen->block[d][out][in] - right.block[d][out][in]))
                    return false;
    return true;
}

fep3m_code table_verify(const HeatKernel *heat, const char *path, Status *status) {
    for (int j = 0; j < HEAT_WAVES; j++)
        if (!wave_is_right(&heat->basis, M_PI * (j + 0.5) / HEAT_WAVES, &heat->wave[j]))
            return TABLE_FAIL(status, path,
                              "is invalid, since its wave %d is not one of elements of order %d", j,
                              heat->basis.order);
    if (heat->wide && !screen_is_right(heat->wide, &heat->screen))
        return TABLE_FAIL(status, path,
                          "is invalid, since its screen is not the wide one of order %d",
                          heat->wide);
    return FEP3M_OK;
}
