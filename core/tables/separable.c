/* Tables for rectangular elements: a sum over times of products of one-dimensional heat kernels. */
#include "shared/sweep.h"
#include "tables/tables.h"
#include "tables/time_rule.h"

#include <math.h>
#include <string.h>

typedef struct {
    TableSpec spec;
    Sweep sweep;
    double edge[3];
    TimeRule rule;
    SeparableTerm *potential;
    SeparableTerm *other; /* room for the terms of any other pass */
} Separable;

static double separable_bytes(const TableSpec *spec) {
    const Grid moments = grid_layout_owned(spec->mesh, spec->mesh->reach);
    return 2.5 * !spec->in_waves * spec->mesh->threads * pow(spec->modes->order + 1, 3) *
           (double)moments.plane * sizeof(double);
}

static fep3m_code separable_create(const TableSpec *spec, void **self) {
    Separable *tables = *self = ARENA_NEW(spec->arena, Separable, 1);
    if (tables)
        tables->spec = *spec;
    if (tables && !spec->in_waves) {
        const Grid moments = grid_layout_owned(spec->mesh, spec->mesh->reach);
        sweep_init(&tables->sweep, spec->modes, &moments, spec->isa, spec->mesh->threads,
                   spec->arena);
    }
    return status_agree(spec->arena->status, spec->mesh->comm);
}

static fep3m_code choose_rule(Separable *tables) {
    const TableSpec *spec = &tables->spec;
    const double *edge = tables->edge;
    TimeRule *rule = &tables->rule;
    Status *status = spec->arena->status;
    /* Rank 0 decides, since CPUs that round differently must not get different rules. */
    if (spec->mesh->rank == 0 &&
        !time_rule_choose(rule, spec->heat, edge, spec->start_late, spec->tolerance))
        status_record(
            status, FEP3M_ERROR_ACCURACY,
            "the elements' edges, %.3g : %.3g : %.3g, differ too much for the tables: use "
            "a mesh whose elements are closer to cubes",
            edge[0], edge[1], edge[2]);
    MPI_Bcast(rule, sizeof *rule, MPI_BYTE, 0, spec->mesh->comm);
    tables->potential = ARENA_NEW(spec->arena, SeparableTerm, rule->count);
    tables->other = ARENA_NEW(spec->arena, SeparableTerm, rule->count);
    return status_agree(status, spec->mesh->comm);
}

/* The term's weight goes with its stencil along z. */
static void make_stencil(const Separable *tables, int k, int axis, bool strained,
                         Stencil *stencil) {
    const HeatKernel *heat = tables->spec.heat;
    heat_stencil(heat, tables->rule.time[k], tables->edge[axis], strained, stencil);
    if (axis == 2)
        stencil_scale(stencil, heat->basis.order, tables->rule.weight[k]);
}

static fep3m_code separable_shape(void *self, const Shape *shape, double *start_time) {
    Separable *tables = self;
    for (int d = 0; d < 3; d++)
        tables->edge[d] = shape->edge[d][d];
    if (!tables->potential)
        TRY(choose_rule(tables));
    for (int k = 0; k < tables->rule.count; k++) {
        tables->potential[k].order = tables->rule.order[k];
        for (int d = 0; d < 3; d++)
            make_stencil(tables, k, d, false, &tables->potential[k].stencil[d]);
    }
    *start_time = tables->rule.start;
    return FEP3M_OK;
}

static void make_other_term(Separable *tables, int k, Response response, bool transposed) {
    const int order = tables->spec.modes->order;
    SeparableTerm *term = &tables->other[k];
    *term = tables->potential[k];
    const int axis = stretched_axis(response);
    if (axis >= 0)
        make_stencil(tables, k, axis, true, &term->stencil[axis]);
    if (response == RESPONSE_SHEAR) {
        stencil_scale(&term->stencil[2], order, 2 * tables->rule.time[k]);
        term->order += term->order < order; /* as one more derivative is taken */
    }
    for (int d = 0; d < 3 && transposed; d++)
        stencil_transpose(&term->stencil[d], order);
}

static const SeparableTerm *terms_of(Separable *tables, Response response, bool transposed) {
    if (response == RESPONSE_POTENTIAL && !transposed)
        return tables->potential;
    for (int k = 0; k < tables->rule.count; k++)
        make_other_term(tables, k, response, transposed);
    return tables->other;
}

static void separable_subtract(void *self, Response response, bool transposed, const Grid *moments,
                               const Grid *result) {
    Separable *tables = self;
    sweep_apply(&tables->sweep, terms_of(tables, response, transposed), tables->rule.count, -1,
                moments, result);
}

static const SeparableTerm *separable_factors(void *self, Response response) {
    return terms_of(self, response, false);
}

static const SeparableTerm *separable_strained_factors(void *self) {
    Separable *tables = self;
    for (int k = 0; k < tables->rule.count; k++)
        for (int d = 0; d < 3; d++) {
            tables->other[k].order = tables->rule.order[k];
            make_stencil(tables, k, d, true, &tables->other[k].stencil[d]);
        }
    return tables->other;
}

static int separable_terms(const void *self) {
    return ((const Separable *)self)->rule.count;
}

const TableKind tables_separable = {.bytes = separable_bytes,
                                    .create = separable_create,
                                    .shape = separable_shape,
                                    .subtract = separable_subtract,
                                    .terms = separable_terms,
                                    .factors = separable_factors,
                                    .strained_factors = separable_strained_factors};
