/* Points sorted into the elements of a mesh that one rank holds whole. */
#ifndef FEP3M_SITES_POINTS_H
#define FEP3M_SITES_POINTS_H

#include "pipeline/plan.h"

typedef struct {
    int32_t count;
    int32_t *start; /* of each element, as in Cells */
    int32_t *index; /* of each sorted point, as it was given */
    double (*local)[3];
    double *modes; /* [point][mode]: the values of the polynomials there*/
} Points;

bool points_sort(Points *points, const Plan *plan, const double *position, int32_t count,
                 Arena *arena);

void mode_values(const Modes *modes, const double local[3], double *values);

static inline void element_of_cell(const Mesh *mesh, size_t cell, int element[3]) {
    for (int d = 0; d < 3; cell /= mesh->axis[d++].count)
        element[d] = (int)(cell % mesh->axis[d].count);
}

/* A matrix with a row for each target and a column for each source, as they were given. */
typedef struct {
    Plan *plan;
    Points targets, sources;
    double *rows;
    Arena *arena;
} Block;

/* Adds the mesh's part. Fails on this rank alone. */
fep3m_code block_add_far(const Block *block);

#endif
