/* G within a block of waves: from modes to bands, where the operator is diagonal, and back. */
#ifndef FEP3M_BANDS_H
#define FEP3M_BANDS_H

#include "solve/direct/block.h"

/* A band of the wave along y, joined with one along z. */
typedef struct {
    Real lambda, lambda_y, lambda_z, gain, shear; /* `shear` takes in the strains along y and z */
    bool lowest;
} Across;

/* Scales one line of modes along x, in every band along x. */
INLINE void respond_along_x(int order, bool plain, Block *block, const Multiplier *multiplier,
                            Across across, Line line) {
    Line response;
    for (int a = 0; a <= order; a++)
        response[a] = reals_all(0);
    for (int band = 0; band < order; band++) {
        const Reals *amplitude = block->x + band * (order + 1);
        Reals load = amplitude[0] * line[0];
        for (int a = 1; a <= order; a++)
            load += amplitude[a] * line[a];
        const Reals lambda_x = block->x[lambda_offset(order) + band];
        const Reals lambda = lambda_x + across.lambda;
        const Reals inverse = reals_where(lambda > 0, 1 / (lambda + (Real)1e-30));
        Reals factor = across.gain * block->x[gain_offset(order) + band] * inverse;
        if (!plain)
            factor *= (Real)multiplier->plain +
                      2 * ((Real)multiplier->start_time + inverse) *
                          (across.shear - (Real)multiplier->strain[0] * lambda_x);
        if (plain && block->strained) {
            const Reals part = load * load * factor,
                        second = 2 * ((Real)multiplier->start_time + inverse);
            block->form[RESPONSE_XX] += part * (1 - second * lambda_x);
            block->form[RESPONSE_YY] += part * (1 - second * across.lambda_y);
            block->form[RESPONSE_ZZ] += part * (1 - second * across.lambda_z);
            for (int k = RESPONSE_XX; k < FORMS && band == 0 && across.lowest; k++)
                block->form[k] += load * load * block->extra[k];
        }
        if (band == 0 && across.lowest)
            factor += block->extra[0];
        load *= factor;
        for (int a = 0; a <= order; a++)
            response[a] += amplitude[a] * load;
    }
    for (int a = 0; a <= order; a++)
        line[a] = response[a];
}

/* Takes the modes (a, b) of one band along z to their response. */
INLINE void respond_along_y(int order, int degree, Block *block, const Multiplier *multiplier,
                            int z_band, Plane load, Plane response) {
    for (int band = 0; band < order; band++) {
        const Real *amplitude = block->y + band * (order + 1);
        const Real lambda_y = block->y[lambda_offset(order) + band];
        const Real lambda_z = block->z[lambda_offset(order) + z_band];
        const Across across = {
            .lambda = lambda_y + lambda_z,
            .lambda_y = lambda_y,
            .lambda_z = lambda_z,
            .gain = block->y[gain_offset(order) + band] * block->z[gain_offset(order) + z_band],
            .shear = (Real)multiplier->shear - (Real)multiplier->strain[1] * lambda_y -
                     (Real)multiplier->strain[2] * lambda_z,
            .lowest = band == 0 && z_band == 0};
        if (band > 0 && across.lambda > multiplier->cutoff)
            break;
        Line line;
        UNROLL for (int a = 0; a <= order; a++) {
            line[a] = amplitude[0] * load[a][0];
            for (int b = 1; b < degrees_left(order, degree, a); b++)
                line[a] += amplitude[b] * load[a][b];
        }
        if (multiplier->shear == 0 && multiplier->strain[0] == 0 && multiplier->strain[1] == 0 &&
            multiplier->strain[2] == 0)
            respond_along_x(order, true, block, multiplier, across, line);
        else
            respond_along_x(order, false, block, multiplier, across, line);
        if (band == 0) {
            FOR_EACH_LINE(a, b, order, degree) response[a][b] = amplitude[b] * line[a];
        } else {
            FOR_EACH_LINE(a, b, order, degree) response[a][b] += amplitude[b] * line[a];
        }
    }
}

INLINE void apply_bands(int order, int degree, Block *block, const Multiplier *multiplier) {
    Plane response[MAX_ORDER];
    for (int band = 0; band < order; band++) {
        if (band > 0 && block->z[lambda_offset(order) + band] > multiplier->cutoff) {
            FOR_EACH_LINE(a, b, order, degree) response[band][a][b] = reals_all(0);
            continue;
        }
        Plane load;
        contract_z(order, degree, block->z + band * (order + 1), block, load);
        respond_along_y(order, degree, block, multiplier, band, load, response[band]);
    }
    for (int c = 0; c <= order; c++) {
        Reals amplitude[MAX_ORDER];
        for (int band = 0; band < order; band++)
            amplitude[band] = reals_all(block->z[band * (order + 1) + c]);
        FOR_EACH_LINE(a, b, order, degree) {
            if (a + b + c > degree)
                break;
            Reals total = amplitude[0] * response[0][a][b];
            for (int band = 1; band < order; band++)
                total += amplitude[band] * response[band][a][b];
            block->result[a][b][c] = total;
        }
    }
}

#endif
