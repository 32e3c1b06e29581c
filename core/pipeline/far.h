/* The mesh's share of the sums, 4 pi phi(x) . (G - T) c: screens, solve, tables, evaluation. */
#ifndef FEP3M_FAR_H
#define FEP3M_FAR_H

#include "pipeline/clock.h"
#include "pipeline/parameters.h"
#include "screens/screens.h"
#include "shared/sweep.h"
#include "solve/poisson.h"
#include "tables/tables.h"

/* What wide screens need besides. */
typedef struct {
    Sweep sweep;
    Term screen, transposed;
    Grid padded, spread, folded; /* for the transposed pass */
} Wide;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    Clock *clock;
    fep3m_isa isa;
    bool tilted;
    Heat heat;
    Modes modes;
    Shape shape;
    Screens screens;
    const PoissonSolver *solver;
    void *solver_state;
    const TableKind *tables;
    void *table_state;
    Grid moments;            /* with a halo of the reach */
    Grid result, derivative; /* without */
    Wide *wide;
} Far;

/* About how much memory far_init will take on this rank. */
double far_bytes(const Mesh *mesh, const Parameters *parameters, bool tilted);

/* Collective. `far` must be zeroed, and far_destroy must follow even a failure. */
fep3m_code far_init(Far *far, const Mesh *mesh, const Parameters *parameters, bool tilted,
                    Arena *arena, Clock *clock);
void far_destroy(Far *far);

/* Collective. */
fep3m_code far_shape(Far *far, const Shape *shape);

/* Makes room for these sums. Fails on this rank alone. */
fep3m_code far_reserve(Far *far, int wants);

/* Collective. Adds to the cells' sums, and with WANT_VIRIAL to this rank's part of the virial. */
fep3m_code far_sums(Far *far, const Cells *cells, int wants, double virial[6]);

/* The parts of far_sums that far_wide.c shares. */
void far_evaluate(Far *far, const Cells *cells, const Grid *polynomials, size_t first,
                  double factor, double *value, double *const *field);
bool far_wide_init(Far *far);
void far_wide_load(Far *far);
fep3m_code far_wide_transposed_field(Far *far, const Cells *cells);

#endif
