/* Counts of operations, each times its measured time. A box that does not tilt may still have a
 * barostat, so the tables are always taken to be made anew, and the virial to be likely. */
#include "tilted/cost.h"

#include "tilted/kernel.h"
#include "tilted/ring.h"

/* The times are in ns, on a CPU that takes this long for a unit of WORK_MESH. */
static const double unit_time = 0.48;

typedef struct {
    int order;
    double modes, lanes;
    double virial;  /* how likely a step is to need it */
    double rows;    /* of waves along x */
    double vectors; /* in all those rows */
    double terms[3];
} Sizes;

static double alias_cost(const Sizes *sizes, double wave_number) {
    const double across = wave_number / M_PI + 1, aliases = M_PI / 6 * across * across * across;
    return sizes->vectors * (aliases * (25 + 4 * (sizes->order + 1)) + 4 * across * sizes->modes);
}

/* The panels hold little more than half of each block. */
static double product_cost(const Sizes *sizes) {
    const double entries = sizes->terms[0] * sizes->modes * sizes->modes;
    return 0.27 * sizes->vectors * entries * (1 + 0.6 * sizes->virial) +
           0.5 * sizes->rows * sizes->terms[1] * entries / sizes->lanes * (1 + 1.3 * sizes->virial);
}

static double fill_cost(const Sizes *sizes, const double points[3]) {
    const double *terms = sizes->terms, plane = points[1] * points[2];
    const double entries = 0.3 * terms[0] * terms[1] * terms[2] * sizes->modes * sizes->modes;
    const double over_y = 0.5 * pow(sizes->order + 1, 4) * terms[0] * terms[1] * plane;
    return 4 * points[0] * plane * (8 + 4 * sizes->virial) +
           (1 + sizes->virial) * (entries * (3.5 + 0.2 * points[2]) + 0.25 * over_y);
}

double tilted_cost(const Parameters *parameters, const Domain *domain, double modes, double lanes) {
    const Frame frame = frame_of(parameters, domain);
    const int reach = parameters->reach;
    const double tolerance = parameters->tolerance;
    const double start_time =
        has_tables(parameters)
            ? latest_start_time(&frame.shape, reach, tolerance)
            : coulomb_start_time(coulomb_in_unit(kernel_of_mesh(parameters), frame.unit));
    Sizes sizes = {parameters->order, modes, lanes, .virial = domain->tilting ? 1 : 0.5};
    double waves[3], points[3];
    for (int d = 0; d < 3; d++) {
        const MeshAxis axis = {parameters->mesh[d], .end = {domain->end[d][0], domain->end[d][1]}};
        const Ring ring = ring_layout(&axis, reach);
        waves[d] = ring.period;
        sizes.terms[d] = ring_terms(&ring, reach).count;
        points[d] = sample_points(&frame.shape, d, reach, start_time, tolerance);
    }
    sizes.rows = waves[1] * waves[2];
    sizes.vectors = sizes.rows * ceil(waves[0] / lanes);
    const double aliases =
        in_waves(parameters) ? alias_cost(&sizes, highest_wave_number(start_time, tolerance)) : 0;
    const double tables =
        has_tables(parameters) ? product_cost(&sizes) + fill_cost(&sizes, points) : 0;
    return (aliases + tables) / unit_time;
}
