#include "tilted/multiplier.h"

#include "shared/overlap.h"
#include "tilted/kernel.h"

Multiplier multiplier_closed(const Shape *shape, double start_time, double tolerance) {
    return (Multiplier){.shape = *shape,
                        .start_time = start_time,
                        .highest = highest_wave_number(start_time, tolerance),
                        .open = -1};
}

/* A closed box has lost the constant from its Green's function, but not from the early part that is
 * taken away. Along an open axis the constant is the integral of -|z| / 2 out to the cut. */
static double constant_value(const Multiplier *multiplier) {
    const double value =
        multiplier->open < 0 ? -multiplier->start_time : -0.5 * multiplier->cut * multiplier->cut;
    if (multiplier->response == RESPONSE_POTENTIAL)
        return value;
    const Strain strain = strain_of(multiplier->response);
    return strain.a != strain.b ? 0 : strain.a == multiplier->open ? -value : value;
}

/* The fraction of the squared wave numbers, below the highest, over which the multiplier fades out.
 * A wave that a strain takes across a sharp limit would make the energy jump. */
static const double fade_width = 0.1;

/* A strain response is d/dk_b of k_a times the potential's multiplier. Since d/dk_b brings out k_b,
 * it is enough to know the rest of that derivative, `slope`. */
static double wave_value(const Multiplier *multiplier, const double k[3], double square) {
    const double inverse = 1 / square, whole = exp(-multiplier->start_time * square) * inverse;
    double value = whole, slope = 0;
    if (multiplier->open >= 0) {
        const int open = multiplier->open;
        const double first = k[(open + 1) % 3], second = k[(open + 2) % 3];
        const double across = sqrt(first * first + second * second), cut = multiplier->cut;
        const double sign = lround(k[open] * cut * M_1_PI) % 2 ? -1 : 1;
        const double beyond = across * cut < 50 ? sign * exp(-across * cut) * whole : 0;
        value -= beyond;
        slope = across > 0 ? beyond * cut / across : 0;
    }
    slope -= 2 * (multiplier->start_time + inverse) * value;
    const double width = fade_width * multiplier->highest * multiplier->highest;
    const double left = (multiplier->highest * multiplier->highest - square) / width;
    if (left < 1) {
        slope = slope * smooth_step(left) - 2 * value * smooth_step_slope(left) / width;
        value *= smooth_step(left);
    }
    if (multiplier->response == RESPONSE_POTENTIAL)
        return value;
    const Strain strain = strain_of(multiplier->response);
    return (strain.a == strain.b ? value : 0) + k[strain.a] * k[strain.b] * slope;
}

bool multiplier_values(const Multiplier *multiplier, const double *x, double y, double z, int count,
                       double *value) {
    const double(*inverse)[3] = multiplier->shape.inverse;
    const double base_y = inverse[1][1] * y, base_z = inverse[1][2] * y + inverse[2][2] * z;
    bool any = false;
    for (int i = 0; i < count; i++) {
        const double k[3] = {inverse[0][0] * x[i], inverse[0][1] * x[i] + base_y,
                             inverse[0][2] * x[i] + base_z};
        const double square = k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
        const bool kept = square <= multiplier->highest * multiplier->highest;
        value[i] = !kept        ? 0
                   : square > 0 ? wave_value(multiplier, k, square)
                                : constant_value(multiplier);
        any = any || kept;
    }
    return any;
}
