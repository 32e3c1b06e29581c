#include "outliers/slab.h"
#include "shared/reals_math.h"

typedef struct {
    Doubles real, imaginary;
} Complex;

INLINE Complex times(Complex a, Complex b) {
    return (Complex){a.real * b.real - a.imaginary * b.imaginary,
                     a.real * b.imaginary + a.imaginary * b.real};
}

/* exp(2 pi i turns), as the eighth power of a short series. */
INLINE Complex phase_factor(Doubles turns) {
    const double rounder = 0x1.8p52;
    const Doubles angle = M_PI / 4 * (turns - ((turns + rounder) - rounder));
    Complex sum = {doubles_all(1), doubles_all(0)};
    UNROLL for (int n = 14; n > 0; n--) {
        const Doubles step = angle * (1.0 / n);
        sum = (Complex){1 - step * sum.imaginary, step * sum.real};
    }
    UNROLL for (int k = 0; k < 3; k++) sum = times(sum, sum);
    return sum;
}

/* Sets the powers of the phase factors along the two periods, for one vector of the tile. */
INLINE void make_powers(const Plane *plane, const Tile *tile, int i, int most,
                        Complex power[2][most + 1]) {
    for (int p = 0; p < 2 && plane->first < plane->end; p++) {
        Doubles phase = {0};
        UNROLL for (int a = 0; a < 3; a++) {
            phase += plane->slab->reciprocal[p][a] * doubles_load(tile->position[a] + i);
        }
        const Complex first = phase_factor(phase * (0.5 / M_PI));
        power[p][0] = (Complex){doubles_all(1), doubles_all(0)};
        for (int m = 1; m <= most; m++)
            power[p][m] = times(power[p][m - 1], first);
    }
}

/* exp(i k . r - k h) */
INLINE Complex wave_factor(const SlabWave *wave, int most, Complex power[2][most + 1], Doubles h) {
    const int n = wave->index[1];
    const Complex second = power[1][n < 0 ? -n : n];
    const Doubles decayed = reals_exp2(-M_LOG2E * wave->length * h);
    return times(power[0][wave->index[0]],
                 (Complex){decayed * second.real, (n < 0 ? -decayed : decayed) * second.imaginary});
}

/* Positive on the side of the targets. */
INLINE Doubles height_of(const Plane *plane, const Tile *tile, int i) {
    return plane->sign * (doubles_load(tile->position[plane->slab->normal] + i) - plane->place);
}

void KERNEL(plane_load)(Plane *plane, Tile *tile) {
    const int most = plane->slab->most_index;
    Complex power[2][most + 1];
    for (int i = 0; i < tile->count; i += DOUBLE_LANES) {
        const Doubles h = -height_of(plane, tile, i), charge = doubles_load(tile->charge + i);
        const Doubles weight[2] = {charge, charge * h};
        for (int k = 0; k < 2 && plane->first == 0; k++)
            plane->total[k] += reals_total(weight[k]);
        make_powers(plane, tile, i, most, power);
        for (int w = plane->first; w < plane->end; w += plane->step) {
            SlabWave *wave = &plane->slab->waves[w];
            const Complex factor = wave_factor(wave, most, power, h);
            for (int k = 0; k < (tile->width > SUM_STRESS ? 2 : 1); k++) {
                wave->moment[k][0] += reals_total(weight[k] * factor.real);
                wave->moment[k][1] -= reals_total(weight[k] * factor.imaginary);
            }
        }
    }
}

INLINE Complex moment_of(const SlabWave *wave, int k, double scale) {
    return (Complex){doubles_all(scale * wave->moment[k][0]),
                     doubles_all(scale * wave->moment[k][1])};
}

/* `by_z` is `plain` with each source weighted by its distance along the normal. */
INLINE void add_stress(const Plane *plane, const SlabWave *wave, Complex plain, Complex by_z,
                       Doubles stress[6]) {
    const int normal = plane->slab->normal;
    const double *vector = wave->vector, k = wave->length;
    for (int c = 0; c < 6; c++) {
        const int a = tensor_row[c], b = tensor_column[c];
        if (a == normal && b == normal)
            stress[c] += k * by_z.real;
        else if (a == normal || b == normal)
            stress[c] += (vector[a] + vector[b]) * plane->sign * by_z.imaginary;
        else
            stress[c] += (double)(a == b) * plain.real -
                         vector[a] * vector[b] / (k * k) * (plain.real + k * by_z.real);
    }
}

void KERNEL(plane_evaluate)(Plane *plane, Tile *tile) {
    const int most = plane->slab->most_index, normal = plane->slab->normal;
    const double sheet = 2 * M_PI / plane->slab->area;
    Complex power[2][most + 1];
    for (int i = 0; i < tile->count; i += DOUBLE_LANES) {
        const Doubles h = height_of(plane, tile, i);
        Doubles sum[SUM_COUNT] = {-sheet * (plane->total[1] + h * plane->total[0])};
        sum[SUM_FIELD + normal] = doubles_all(plane->sign * sheet * plane->total[0]);
        for (int a = 0; a < 3; a++)
            sum[SUM_STRESS + a] = a == normal ? -sum[SUM_POTENTIAL] : sum[SUM_POTENTIAL];
        make_powers(plane, tile, i, most, power);
        for (int w = plane->first; w < plane->end; w += plane->step) {
            const SlabWave *wave = &plane->slab->waves[w];
            const double scale = 2 * sheet / wave->length;
            const Complex factor = wave_factor(wave, most, power, h);
            const Complex plain = times(factor, moment_of(wave, 0, scale));
            sum[SUM_POTENTIAL] += plain.real;
            UNROLL for (int a = 0; a < 3; a++) {
                sum[SUM_FIELD + a] += a == normal ? plane->sign * wave->length * plain.real
                                                  : wave->vector[a] * plain.imaginary;
            }
            if (tile->width == SUM_STRESS)
                continue;
            const Complex by_z = times(factor, moment_of(wave, 1, scale));
            add_stress(plane, wave, plain,
                       (Complex){by_z.real + h * plain.real, by_z.imaginary + h * plain.imaginary},
                       sum + SUM_STRESS);
        }
        for (int k = 0; k < tile->width; k++)
            doubles_store(tile->sum[k] + i, doubles_load(tile->sum[k] + i) + sum[k]);
    }
}
