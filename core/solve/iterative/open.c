#include "solve/iterative/open.h"

#include <math.h>

fep3m_code open_ends_fit(OpenEnds *open, const PoissonSpec *spec, const Shape *shape,
                         Status *status) {
    const MeshAxis *axis = spec->mesh->axis;
    const Metric metric = metric_of_shape(shape);
    const int order = spec->basis->order;
    /* A net charge reaches the longest waves, by the number of open axes. */
    const double margin[4] = {0, 1, 4, 2};
    double longest = 0, stiffest = 0;
    *open = (OpenEnds){0};
    for (int d = 0; d < 3; d++) {
        const double edge = hypot(hypot(shape->edge[0][d], shape->edge[1][d]), shape->edge[2][d]);
        longest = fmax(longest, axis[d].count * edge);
        stiffest = fmax(stiffest, metric.g[d][d]);
        open->axes += open_sides(&axis[d]) > 0;
    }
    for (int d = 0; d < 3; d++) {
        if (!open_sides(&axis[d]))
            continue;
        /* The field that a charge near the end gets from its own screen grows with the order, and
         * order (order + 1) bounds the wave numbers along one axis. */
        const double width = shape->edge[d][d];
        const PaddingGoal goal = {.tolerance =
                                      fmin(fmax(spec->tolerance / (2 * order + 2), 1e-12), 1e-3),
                                  .low = width / longest / margin[open->axes],
                                  .high = 2 * order * (order + 1) * sqrt(stiffest) * width,
                                  .open_axes = open->axes};
        TRY(padding_fit(&open->padding[d], spec->basis, &goal, status));
        /* The mesh's shortest waves, unlike the continuum's, do feel a shear beyond the end. */
        if (spec->tilted && open->axes == 1)
            open->padding[d].chain.elements = SHEARED_ELEMENTS;
    }
    return FEP3M_OK;
}

/* From one end of the padded axis to the other, in element widths. */
typedef struct {
    double length, mass;
} Extent;

static Extent extent_of(const MeshAxis *axis, const Chain *chain) {
    const int sides = open_sides(axis);
    const int elements = axis->count + sides * chain->elements;
    Extent extent = {elements, elements + sides * chain->mass[0]};
    for (int j = 0; j < chain->links; j++) {
        extent.length += sides * chain->length[j];
        extent.mass += sides * chain->mass[j + 1];
    }
    return extent;
}

/* Charges on the two ends of the padding raise the potential by a quarter of their distance over
 * the area. A wall doubles both the distance and the charge. */
static void set_slab_constants(OpenEnds *open, const Mesh *mesh, const Shape *shape) {
    int normal = 0;
    while (!open_sides(&mesh->axis[normal]))
        normal++;
    const MeshAxis *axis = &mesh->axis[normal];
    const double width = shape->edge[normal][normal];
    const double area =
        (double)mesh->axis[(normal + 1) % 3].count * mesh->axis[(normal + 2) % 3].count / width;
    const double length = width * extent_of(axis, &open->padding[normal].chain).length;
    open->offset = -length / (open_sides(axis) == 2 ? 4 * area : area);
    for (int d = 0; d < 3; d++)
        open->strain[d] = d == normal ? -open->offset : open->offset;
}

/* The heat kernel H of one axis from the box's middle vertex to itself, and -dH / d ln(width). */
typedef struct {
    double value, strain;
} Heat;

/* A wall is the middle of the mirrored box. */
static double complex resolvent(const MeshAxis *axis, const Padding *padding, bool infinite,
                                double complex lambda) {
    const double complex beyond =
        infinite ? infinite_admittance(padding, lambda) : padding_admittance(padding, lambda);
    const int sides = open_sides(axis), half = axis->count / 2;
    if (infinite)
        return 1 / (sides * beyond);
    if (sides == 1)
        return 1 / row_admittance(padding, axis->count, beyond, lambda);
    return 1 / (row_admittance(padding, half, beyond, lambda) +
                row_admittance(padding, axis->count - half, beyond, lambda));
}

/* Inverts the Laplace transform on the Talbot contour of Trefethen, Weideman and Schmelzer, which
 * is good to 14 digits. */
static Heat heat(const MeshAxis *axis, const Padding *padding, bool infinite, double width,
                 double time) {
    enum { POINTS = 24 };
    const double scaled_time = time / (width * width);
    Heat sum = {0};
    for (int k = 0; k < POINTS / 2; k++) {
        const double angle = (2 * k + 1) * M_PI / POINTS, cotangent = 1 / tan(0.6407 * angle);
        const double complex z =
            POINTS * (0.5017 * angle * cotangent - 0.6122 + 0.2645 * angle * I);
        const double complex dz =
            0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent * cotangent)) + 0.2645 * I;
        const double complex term = 2 * cexp(z) * dz / (scaled_time * width) *
                                    resolvent(axis, padding, infinite, z / scaled_time);
        sum.value += cimag(term);
        sum.strain += cimag(term * (1 + 2 * z));
    }
    return sum;
}

/* Adds `weight` times the product of the open axes' heat kernels, and its derivatives. The padded
 * mesh's lacks the uniform mode, which the background takes. */
static void add_heat(OpenEnds *open, const Mesh *mesh, const Shape *shape, bool infinite,
                     double time, double weight) {
    Heat along[3] = {{1, 0}, {1, 0}, {1, 0}};
    double uniform = infinite ? 0 : 1;
    for (int d = 0; d < 3; d++) {
        const MeshAxis *axis = &mesh->axis[d];
        if (!open_sides(axis))
            continue;
        along[d] = heat(axis, &open->padding[d], infinite, shape->edge[d][d], time);
        uniform /= shape->edge[d][d] * extent_of(axis, &open->padding[d].chain).mass;
    }
    open->offset += weight * (along[0].value * along[1].value * along[2].value - uniform);
    for (int d = 0; d < 3; d++) {
        const double others = along[(d + 1) % 3].value * along[(d + 2) % 3].value;
        if (open_sides(&mesh->axis[d]))
            open->strain[d] += weight * (along[d].strain * others - uniform);
    }
}

/* The constant is the difference between the Green's functions of the infinite and the padded mesh,
 * each an integral of heat kernels over time, which the trapezoid rule takes in ln(time). */
static void set_constants_by_heat(OpenEnds *open, const Mesh *mesh, const Shape *shape) {
    const double step = 0.3, first_time = 1e-12;
    double last_time = 0, mirrors = 1, length = 1, period = 1;
    int closed = -1;
    for (int d = 0; d < 3; d++) {
        const MeshAxis *axis = &mesh->axis[d];
        const double width = shape->edge[d][d];
        if (open_sides(axis)) {
            /* The slowest mode's eigenvalue is at least 4 / (length mass). */
            const Extent extent = extent_of(axis, &open->padding[d].chain);
            last_time = fmax(last_time, 10 * extent.length * extent.mass * width * width);
            mirrors *= 2.0 / open_sides(axis);
        } else {
            closed = d;
            length = axis->count * width;
            period = mesh_periodic(axis) ? length : 2 * length;
        }
    }
    const int times = (int)(log(last_time / first_time) / step) + 1;
    for (int k = 0; k < times; k++) {
        const double time = first_time * exp(k * step), weight = step * time / length;
        add_heat(open, mesh, shape, true, time, weight);
        add_heat(open, mesh, shape, false, time, -weight);
        if (closed >= 0) /* this cut-off of the divergent tail is the wire's choice of rho0 */
            open->offset += weight * mirrors * expm1(-time / (period * period)) / (4 * M_PI * time);
    }
    if (closed >= 0) { /* the constant is inversely proportional to the size of the whole */
        open->strain[closed] = open->offset - open->strain[0] - open->strain[1] - open->strain[2];
        return;
    }
    const double next_time = first_time * exp(times * step);
    open->offset += step * mirrors / (pow(4 * M_PI, 1.5) * sqrt(next_time) * -expm1(-step / 2));
}

void open_ends_shape(OpenEnds *open, const Mesh *mesh, const Shape *shape) {
    open->offset = open->strain[0] = open->strain[1] = open->strain[2] = 0;
    if (open->axes == 1)
        set_slab_constants(open, mesh, shape);
    else if (open->axes > 1)
        set_constants_by_heat(open, mesh, shape);
}
