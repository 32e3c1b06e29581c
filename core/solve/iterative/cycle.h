/* The preconditioner: a symmetric V-cycle over levels of falling order on the same elements, with
 * an exact solve or BoomerAMG on the last. With a single level it is BoomerAMG on the assembled
 * matrix. */
#ifndef FEP3M_CYCLE_H
#define FEP3M_CYCLE_H

#include "solve/iterative/boomeramg.h"
#include "solve/iterative/fast_poisson.h"
#include "solve/iterative/schwarz.h"
#include "solve/iterative/transfer.h"

enum { MAX_LEVELS = 5 };

typedef struct {
    NodeGrid grid;
    Laplacian laplacian;
    Schwarz schwarz;
    Transfer transfer; /* from the next level */
    double *load, *solution, *work;
} Level;

typedef struct {
    int levels;
    Level level[MAX_LEVELS]; /* finest first */
    bool exact;              /* the last level has the fast Poisson solver, not BoomerAMG */
    bool replicated;         /* see BoomerAmg */
    FastPoisson poisson;
    BoomerAmg amg;
    Metric metric;
} Cycle;

/* Chooses the levels and sizes their grids, without allocating. The chains outlive the cycle. */
void cycle_plan(Cycle *cycle, const Mesh *mesh, int order, const Chain *chain[3],
                const Metric *metric, bool matrix_free);

/* About how much memory a planned cycle takes on this rank. */
double cycle_bytes(const Cycle *cycle, bool tilted);

/* Collective; it fails on all ranks alike. */
fep3m_code cycle_create(Cycle *cycle, Workspace *workspace);

/* Follows a small change of shape on all levels but BoomerAMG's. */
void cycle_shape(Cycle *cycle, const Metric *metric);

/* Collective. Takes the finest level's load to its solution, and overwrites its work vector.
 * `unit` is the size of the load, to within many powers of ten. */
void cycle_apply(const Cycle *cycle, double unit);

#endif
