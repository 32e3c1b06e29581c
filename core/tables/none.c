/* Where the mesh alone gives a split kernel, there is no near field to take out. */
#include "tables/tables.h"

static double none_bytes(const TableSpec *spec) {
    (void)spec;
    return 0;
}

static fep3m_code none_create(const TableSpec *spec, void **self) {
    (void)spec;
    *self = NULL;
    return FEP3M_OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is TableKind's
static fep3m_code none_shape(void *self, const Shape *shape, double *start_time) {
    (void)self, (void)shape, (void)start_time;
    return FEP3M_OK;
}

static void none_subtract(void *self, Response response, bool transposed, const Grid *moments,
                          const Grid *result) {
    (void)self, (void)response, (void)transposed, (void)moments, (void)result;
}

static int none_terms(const void *self) {
    (void)self;
    return 0;
}

static const SeparableTerm *none_strained_factors(void *self) {
    static const SeparableTerm never_read;
    (void)self;
    return &never_read;
}

static const SeparableTerm *none_factors(void *self, Response response) {
    (void)response;
    return none_strained_factors(self);
}

const TableKind tables_none = {none_bytes, none_create,  none_shape,           none_subtract,
                               none_terms, none_factors, none_strained_factors};
