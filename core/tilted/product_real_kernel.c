/* The terms along z and y are summed for each row of waves. That leaves a matrix for each term
 * along x, whose product with the row is then weighted by that term's factors. */
#include "shared/reals_math.h"
#include "tilted/product.h"
#include "transform/multiply.h"

typedef struct {
    const Product *product;
    int terms, lines; /* along x; and those times the slab's rows */
    int waves;
    ptrdiff_t padded; /* the length of a row of waves */
    Real *over_z, *over_y, *correlated_z;
    Real *factor;     /* [term][wave] */
    Real *weighted;   /* [row][term][wave]: the load of the slab's rows times the factors */
    Real *applied;    /* [row][term][wave], or [column][wave] */
    Real *transposed; /* [wave][column]: the load */
} Workspace;

static Workspace workspace_of(const Product *product) {
    const Slab *slab = product->slab;
    const Ring *ring = &product->ring[0];
    Workspace work = {product, product->terms[0].count, slab->rows * product->terms[0].count,
                      ring->owned, .padded = (ring->owned + LANES - 1) / LANES * LANES};
    work.over_z = product->scratch;
    work.correlated_z = work.over_z + product->terms[1].count * slab->stride;
    work.over_y = work.correlated_z + product->terms[1].count * slab->stride;
    work.factor = work.over_y + slab->stride;
    work.weighted = work.factor + work.terms * work.padded;
    work.applied = work.weighted + work.lines * work.padded;
    work.transposed = work.applied + (work.lines + slab->width) * work.padded;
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

/* The rows of waves of the slab's first mode. */
typedef struct {
    const Real *load;
    Real *result;
    ptrdiff_t stride; /* between modes, in both */
} Row;

/* These two return the form of what they subtract. */
static Real subtract_from_rows(const Workspace *work, Row row) {
    const Slab *slab = work->product->slab;
    const ptrdiff_t padded = work->padded;
    const int terms = work->terms;
    REAL_KERNEL(multiply)
    (&(Multiplication){work->lines, slab->columns, work->waves, work->over_y, row.load,
                       work->applied, slab->width, 1, row.stride, padded});
    Reals form = {0};
    for (int x = 0; x < work->waves; x += LANES) {
        const RealMask live = reals_lane_numbers() < work->waves - x;
        for (int m = 0; m < slab->rows; m++) {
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
    const Slab *slab = work->product->slab;
    const ptrdiff_t padded = work->padded;
    REAL_KERNEL(multiply)
    (&(Multiplication){slab->columns - slab->rows, work->lines, work->waves,
                       work->over_y + slab->rows, work->weighted, work->applied, 1, slab->width,
                       padded, padded});
    Reals form = {0};
    for (int x = 0; x < work->waves; x += LANES) {
        const RealMask live = reals_lane_numbers() < work->waves - x;
        for (int n = slab->rows; n < slab->columns; n++) {
            const Reals total = reals_load(work->applied + (n - slab->rows) * padded + x);
            Real *result = row.result + n * row.stride + x;
            reals_store(result, reals_load(result) - total);
            form += reals_where(live, reals_load(row.load + n * row.stride + x) * total);
        }
    }
    return reals_total(form);
}

/* Overwrites `over_y`. An entry beyond the slab's own rows stands for its transpose too. */
static void correlate(const Workspace *work, Row row) {
    const Slab *slab = work->product->slab;
    const ptrdiff_t width = slab->width;
    const int waves = work->waves;
    for (int n = 0; n < width; n++) {
        const Real copies = (Real)(n < slab->rows ? 1 : n < slab->columns ? 2 : 0);
        const Real *load = row.load + (n < slab->columns ? n : 0) * row.stride;
        Real *to = work->transposed + n;
        for (int x = 0; x < waves; x++)
            to[x * width] = copies * load[x];
    }
    REAL_KERNEL(multiply)
    (&(Multiplication){work->lines, waves, slab->columns, work->weighted, work->transposed,
                       work->over_y, work->padded, 1, width, width});
}

double REAL_KERNEL(slab_product)(const Product *product, Portion planes) {
    const Slab *slab = product->slab;
    const Workspace work = workspace_of(product);
    const size_t plane = product->terms[1].count * slab->stride;
    double form = 0;
    if (product->correlation)
        memset(product->correlation, 0, slab->size * sizeof(Real));
    for (int z = (int)planes.first; z < planes.end; z++) {
        sum_terms(product, 2, z, slab->value, plane, work.over_z);
        if (product->correlation)
            memset(work.correlated_z, 0, plane * sizeof(Real));
        for (int y = 0; y < product->ring[1].owned; y++) {
            const Row row = {layers_row(product->load, slab->first, y, z),
                             layers_row(product->result, slab->first, y, z), product->load->mode};
            sum_terms(product, 1, y, work.over_z, slab->stride, work.over_y);
            form += subtract_from_rows(&work, row);
            form += subtract_from_columns(&work, row);
            if (!product->correlation)
                continue;
            correlate(&work, row);
            spread_terms(product, 1, y, work.over_y, slab->stride, work.correlated_z);
        }
        if (product->correlation)
            spread_terms(product, 2, z, work.correlated_z, plane, product->correlation);
    }
    return form;
}
