/* The mesh's part of the sums, 4 pi phi(x) . (G - T) c: screens, solve, tables, evaluation. */
#ifndef FEP3M_FAR_H
#define FEP3M_FAR_H

#include "evaluate/evaluate.h"
#include "pipeline/parameters.h"
#include "screens/screens.h"
#include "shared/clock.h"
#include "shared/sweep.h"
#include "solve/poisson.h"
#include "tables/tables.h"

/* What wide screens need besides. */
typedef struct {
    Sweep sweep;
    SeparableTerm screen, transposed;
    Grid padded, spread, folded; /* for the transposed pass */
} Wide;

typedef struct {
    const Mesh *mesh;
    Arena *arena;
    Clock *clock;
    const Backlog *backlog; /* which adds to the cells' sums too, and so ends before they are */
    fep3m_isa isa;
    bool tilted;
    bool untilted;  /* whether it is applied as if the elements had no tilt */
    double sign;    /* with which it is added to the sums */
    Coulomb kernel; /* of the mesh, in the user's unit: 1 / r if there are tables */
    bool smooth;    /* as in shared/response.h */
    HeatKernel heat;
    Modes modes;
    Shape shape, true_shape; /* of solver and tables, and of the elements */
    double image_period[3];  /* as in Frame */
    double split_time;       /* the kernel's start time in the core's unit */
    Screens screens;
    const PoissonSolver *solver;
    void *solver_state;
    Tables tables;
    bool in_waves;       /* whether the solver applies the tables */
    bool single;         /* whether fields and the virial can be made in single precision */
    double charge_scale; /* the factor on the charges in what was loaded */
    Grid moments;        /* with a halo of the reach, unless `in_waves` */
    Wide *wide;
} Far;

/* About how much memory far_init will take on this rank. */
double far_bytes(const Mesh *mesh, const Parameters *parameters);

/* Collective. `far` must be zeroed, and far_destroy must follow even a failure. */
fep3m_code far_init(Far *far, const Mesh *mesh, const Parameters *parameters, Arena *arena,
                    Clock *clock, const Backlog *backlog);
void far_destroy(Far *far);

/* Collective. */
fep3m_code far_shape(Far *far, const Frame *frame);

/* Makes room for these sums. Fails on this rank alone. */
fep3m_code far_reserve(Far *far, int wants, bool single);

/* Collective. Adds to the cells' sums, and with WANT_VIRIAL to this rank's part of the virial. With
 * an overlap, a field comes with its potential. */
fep3m_code far_sums(Far *far, const Cells *cells, int wants, bool single, double virial[6]);

/* Of the last solve. */
int far_iterations(const Far *far);

/* How many separable terms the tables have. */
int far_table_terms(const Far *far);

/* The steps of far_sums, which are collective too. The second gives (G - T) c or the like. */
fep3m_code far_load(Far *far, const Cells *cells, bool single);
fep3m_code far_respond(Far *far, PoissonQuery query, Solution *solution);

/* What the files of this folder share. */
Evaluation far_evaluation(const Far *far, const Cells *cells, double factor);
bool far_wide_init(Far *far);
void far_wide_load(Far *far, const Grid *load);
fep3m_code far_wide_transposed_field(Far *far, const Cells *cells);

#endif
