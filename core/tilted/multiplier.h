/* What a response does to a plane wave (docs/tilted-cells.md, "Solve"). */
#ifndef FEP3M_TILTED_MULTIPLIER_H
#define FEP3M_TILTED_MULTIPLIER_H

#include "shared/response.h"
#include "shared/shape.h"

typedef struct {
    Response response;
    Shape shape;
    double start_time;
    double highest; /* wave number; the multiplier of any beyond is zero */
    int open;       /* the open axis, or -1 */
    double cut;     /* the distance along it at which the kernel is cut off: half the ring */
} Multiplier;

/* For the potential, with no open axis. */
Multiplier multiplier_closed(const Shape *shape, double start_time, double tolerance);

/* For `count` waves that gain the phases (x[i], y, z) over one element. Returns whether any is not
 * zero. */
bool multiplier_values(const Multiplier *multiplier, const double *x, double y, double z, int count,
                       double *value);

#endif
