#include "shared/vector.h"
#include "solve/direct/spectrum.h"

/* A band of the wave along y, joined with one along z. */
typedef struct {
    double lambda, gain, shear; /* `shear` takes in the strain along y */
    bool lowest;
} Across;

/* Scales one line of modes along x, in every band along x. */
INLINE void respond_along_x(int order, const SpectrumRow *row, int x, Across across,
                            Doubles line[MAX_NODES]) {
    const Waves *waves = &row->waves[0];
    const Multiplier *multiplier = row->multiplier;
    const ptrdiff_t count = waves->owned;
    Doubles response[MAX_NODES];
    for (int a = 0; a <= order; a++)
        response[a] = doubles_all(0);
    for (int band = 0; band < order; band++) {
        const double *amplitude = waves->amplitude + band * (order + 1) * count + x;
        Doubles load = {0};
        for (int a = 0; a <= order; a++)
            load += doubles_load(amplitude + a * count) * line[a];
        const Doubles lambda_x = doubles_load(waves->scaled_lambda + band * count + x);
        const Doubles lambda = lambda_x + across.lambda;
        const Doubles inverse = doubles_where(lambda > 0, 1 / (lambda + 1e-300));
        Doubles factor = across.gain * doubles_load(waves->gain + band * count + x) * inverse;
        if (multiplier->shear != 0 || multiplier->strain[0] != 0 || multiplier->strain[1] != 0)
            factor *= multiplier->plain + 2 * (multiplier->start_time + inverse) *
                                              (across.shear - multiplier->strain[0] * lambda_x);
        if (band == 0 && across.lowest)
            factor += doubles_load(row->extra + x);
        load *= factor;
        for (int a = 0; a <= order; a++)
            response[a] += doubles_load(amplitude + a * count) * load;
    }
    for (int a = 0; a <= order; a++)
        line[a] = response[a];
}

INLINE double amplitude_of(const Waves *waves, int order, int band, int degree, int wave) {
    return waves->amplitude[(band * (order + 1) + degree) * waves->owned + wave];
}

/* Takes the modes (a, b) of one band along z to their response. */
INLINE void respond_along_y(int order, int degree, const SpectrumRow *row, int x, int z_band,
                            Doubles load[][MAX_NODES], Doubles response[][MAX_NODES]) {
    const Waves *y = &row->waves[1], *z = &row->waves[2];
    UNROLL for (int a = 0; a <= order; a++) for (int b = 0; b < degrees_left(order, degree, a); b++)
        response[a][b] = doubles_all(0);
    for (int band = 0; band < order; band++) {
        const int y_at = band * y->owned + row->y, z_at = z_band * z->owned + row->z;
        const Across across = {.lambda = y->scaled_lambda[y_at] + z->scaled_lambda[z_at],
                               .gain = y->gain[y_at] * z->gain[z_at],
                               .shear = row->multiplier->shear -
                                        row->multiplier->strain[1] * y->scaled_lambda[y_at],
                               .lowest = band == 0 && z_band == 0};
        if (across.lambda > row->multiplier->cutoff && !across.lowest)
            break;
        Doubles line[MAX_NODES];
        UNROLL for (int a = 0; a <= order; a++) {
            line[a] = doubles_all(0);
            for (int b = 0; b < degrees_left(order, degree, a); b++)
                line[a] += amplitude_of(y, order, band, b, row->y) * load[a][b];
        }
        respond_along_x(order, row, x, across, line);
        UNROLL for (int a = 0; a <= order; a++) for (int b = 0; b < degrees_left(order, degree, a);
                                                     b++) response[a][b] +=
            amplitude_of(y, order, band, b, row->y) * line[a];
    }
}

INLINE void respond_along_z(int order, int degree, const SpectrumRow *row, int x) {
    Doubles load[MAX_ORDER][MAX_NODES][MAX_NODES], response[MAX_ORDER][MAX_NODES][MAX_NODES];
    double amplitude[MAX_ORDER][MAX_NODES];
    for (int band = 0; band < order; band++)
        for (int c = 0; c <= order; c++)
            amplitude[band][c] = amplitude_of(&row->waves[2], order, band, c, row->z);

    const double *from = row->load + x;
    UNROLL for (int a = 0; a <= order; a++)
        UNROLL for (int b = 0; b < degrees_left(order, degree, a); b++) {
        Doubles total[MAX_ORDER];
        for (int band = 0; band < order; band++)
            total[band] = doubles_all(0);
        for (int c = 0; c < degrees_left(order, degree, a + b); c++, from += row->stride)
            for (int band = 0; band < order; band++)
                total[band] += amplitude[band][c] * doubles_load(from);
        for (int band = 0; band < order; band++)
            load[band][a][b] = total[band];
    }
    for (int band = 0; band < order; band++)
        respond_along_y(order, degree, row, x, band, load[band], response[band]);
    double *to = row->result + x;
    UNROLL for (int a = 0; a <= order; a++)
        UNROLL for (int b = 0; b < degrees_left(order, degree, a);
                    b++) for (int c = 0; c < degrees_left(order, degree, a + b);
                              c++, to += row->stride) {
        Doubles total = {0};
        for (int band = 0; band < order; band++)
            total += amplitude[band][c] * response[band][a][b];
        doubles_store_first(to, total, row->waves[0].owned - x);
    }
}

void KERNEL(spectrum_row)(const SpectrumRow *row) {
    for (int x = 0; x < row->waves[0].owned; x += DOUBLE_LANES)
        SPECIALISE(row->modes, respond_along_z, row, x);
}
