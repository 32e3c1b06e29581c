/* The terms along z and y are summed for each row of waves. That leaves a matrix for each term
 * along x, whose product with the row is then weighted by that term's factors. */
#include "shared/reals_math.h"
#include "tilted/product.h"
#include "transform/multiply.h"

typedef struct {
    const Product *product;
    int terms, lines; /* along x; and those times the panel's rows */
    int waves;
    ptrdiff_t padded; /* the length of a row of waves */
    Real *over_z, *over_y, *correlated_z;
    Real *factor;     /* [term][wave] */
    Real *weighted;   /* [row][term][wave]: the load of the panel's rows times the factors */
    Real *applied;    /* [row][term][wave], or [column][wave] */
    Real *transposed; /* [wave][column]: the load */
} Workspace;

static Workspace workspace_of(const Product *product) {
    const Panel *panel = product->panel;
    const Ring *ring = &product->ring[0];
    Workspace work = {product, product->terms[0].count, panel->rows * product->terms[0].count,
                      ring->owned, .padded = (ring->owned + LANES - 1) / LANES * LANES};
    work.over_z = product->scratch;
    work.correlated_z = work.over_z + product->terms[1].count * panel->stride;
    work.over_y = work.correlated_z + product->terms[1].count * panel->stride;
    work.factor = work.over_y + panel->stride;
    work.weighted = work.factor + work.terms * work.padded;
    work.applied = work.weighted + work.lines * work.padded;
    work.transposed = work.applied + (work.lines + panel->width) * work.padded;
    for (int term = 0; term < work.terms; term++)
        for (int x = 0; x < work.padded; x++)
            work.factor[term * work.padded + x] =
                x < ring->owned ? (Real)ring->factor[term * ring->owned + x] : 0;
    return work;
}

/* to = the sum of the terms of `from`, each `length` long, times their factors for one wave. */
static void sum_terms(const Product *product, int axis, int wave, const Real *from, size_t length,
                      Real *to) {
    const Ring *ring = &product->ring[axis];
    const double *factor = ring->factor + wave;
    const int terms = product->terms[axis].count;
    const Real *partial = from;
    if (terms == 1)
        memcpy(to, from, length * sizeof(Real));
    for (int j = 1; j < terms; j += 2, partial = to) {
        const int next = j + 1 < terms ? j + 1 : j;
        const Real first = (Real)factor[j * ring->owned];
        const Real second = next > j ? (Real)factor[next * ring->owned] : 0;
        const Real *one = from + j * length, *other = from + next * length;
        for (size_t i = 0; i < length; i += LANES)
            reals_store(to + i, reals_load(partial + i) + first * reals_load(one + i) +
                                    second * reals_load(other + i));
    }
}

/* The transpose of sum_terms, which adds to the terms. */
static void spread_terms(const Product *product, int axis, int wave, const Real *from,
                         size_t length, Real *to) {
    const Ring *ring = &product->ring[axis];
    for (int j = 0; j < product->terms[axis].count; j++, to += length) {
        const Real factor = (Real)ring->factor[j * ring->owned + wave];
        for (size_t i = 0; i < length; i += LANES)
            reals_store(to + i, reals_load(to + i) + factor * reals_load(from + i));
    }
}

/* The rows of waves of the panel's first mode. */
typedef struct {
    const Real *load;
    Real *result;
    ptrdiff_t stride; /* between modes, in both */
} Row;

/* These two return the form of what they subtract. */
static Real subtract_from_rows(const Workspace *work, Row row) {
    const Panel *panel = work->product->panel;
    const ptrdiff_t padded = work->padded;
    const int terms = work->terms;
    REAL_KERNEL(multiply)
    (&(Multiplication){work->lines, panel->columns, work->waves, work->over_y, row.load,
                       work->applied, panel->width, 1, row.stride, padded});
    Reals form = {0};
    for (int x = 0; x < work->waves; x += LANES) {
        const RealMask live = reals_lane_numbers() < work->waves - x;
        for (int m = 0; m < panel->rows; m++) {
            const Reals load = reals_load(row.load + m * row.stride + x);
            Real *result = row.result + m * row.stride + x;
            Reals total = {0};
            for (int j = 0; j < terms; j++) {
                const ptrdiff_t at = (m * terms + j) * padded + x;
                const Reals factor = reals_load(work->factor + j * padded + x);
                total += factor * reals_load(work->applied + at);
                reals_store(work->weighted + at, factor * load);
            }
            reals_store(result, reals_load(result) - total);
            form += reals_where(live, load * total);
        }
    }
    return reals_total(form);
}

static Real subtract_from_columns(const Workspace *work, Row row) {
    const Panel *panel = work->product->panel;
    const ptrdiff_t padded = work->padded;
    REAL_KERNEL(multiply)
    (&(Multiplication){panel->columns - panel->rows, work->lines, work->waves,
                       work->over_y + panel->rows, work->weighted, work->applied, 1, panel->width,
                       padded, padded});
    Reals form = {0};
    for (int x = 0; x < work->waves; x += LANES) {
        const RealMask live = reals_lane_numbers() < work->waves - x;
        for (int n = panel->rows; n < panel->columns; n++) {
            const Reals total = reals_load(work->applied + (n - panel->rows) * padded + x);
            Real *result = row.result + n * row.stride + x;
            reals_store(result, reals_load(result) - total);
            form += reals_where(live, reals_load(row.load + n * row.stride + x) * total);
        }
    }
    return reals_total(form);
}

/* Overwrites `over_y`. An entry beyond the panel's own rows stands for its transpose too. */
static void correlate(const Workspace *work, Row row) {
    const Panel *panel = work->product->panel;
    const ptrdiff_t width = panel->width;
    const int waves = work->waves;
    for (int n = 0; n < width; n++) {
        const Real copies = (Real)(n < panel->rows ? 1 : n < panel->columns ? 2 : 0);
        const Real *load = row.load + (n < panel->columns ? n : 0) * row.stride;
        Real *to = work->transposed + n;
        for (int x = 0; x < waves; x++)
            to[x * width] = copies * load[x];
    }
    REAL_KERNEL(multiply)
    (&(Multiplication){work->lines, waves, panel->columns, work->weighted, work->transposed,
                       work->over_y, work->padded, 1, width, width});
}

double REAL_KERNEL(panel_product)(const Product *product, Portion planes) {
    const Panel *panel = product->panel;
    const Workspace work = workspace_of(product);
    const size_t plane = product->terms[1].count * panel->stride;
    double form = 0;
    if (product->correlation)
        memset(product->correlation, 0, panel->size * sizeof(Real));
    for (int z = (int)planes.first; z < planes.end; z++) {
        sum_terms(product, 2, z, panel->value, plane, work.over_z);
        if (product->correlation)
            memset(work.correlated_z, 0, plane * sizeof(Real));
        for (int y = 0; y < product->ring[1].owned; y++) {
            const Row row = {layers_row(product->load, panel->first, y, z),
                             layers_row(product->result, panel->first, y, z), product->load->mode};
            sum_terms(product, 1, y, work.over_z, panel->stride, work.over_y);
            form += subtract_from_rows(&work, row);
            form += subtract_from_columns(&work, row);
            if (!product->correlation)
                continue;
            correlate(&work, row);
            spread_terms(product, 1, y, work.over_y, panel->stride, work.correlated_z);
        }
        if (product->correlation)
            spread_terms(product, 2, z, work.correlated_z, plane, product->correlation);
    }
    return form;
}
