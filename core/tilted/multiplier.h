/* What a response does to a plane wave (docs/tilted-cells.md, "Solve"). */
#ifndef FEP3M_TILTED_MULTIPLIER_H
#define FEP3M_TILTED_MULTIPLIER_H

#include "shared/isa.h"
#include "tilted/kernel.h"

typedef struct {
    Response response;
    Shape shape;
    double start_time;
    double highest; /* wave number; the multiplier of any beyond is zero */
    int open;       /* the open axis, or -1 */
    double cut;     /* the distance along it at which the kernel is cut off: half the ring */
} Multiplier;

/* For the potential, with no open axis. */
static inline Multiplier multiplier_closed(const Shape *shape, double start_time,
                                           double tolerance) {
    return (Multiplier){.shape = *shape,
                        .start_time = start_time,
                        .highest = highest_wave_number(start_time, tolerance),
                        .open = -1};
}

/* For one wave that gains these phases over an element. */
typedef double MultiplierKernel(const Multiplier *multiplier, const double phase[3]);
REAL_DECLARE(MultiplierKernel, multiplier_value);

#endif
