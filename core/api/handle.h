/* The state behind the public handle, and the steps of the public calls. */
#ifndef FEP3M_HANDLE_H
#define FEP3M_HANDLE_H

#include "tilted/turn.h"
#include "tune/tune.h"
#include "walls/walls.h"

struct fep3m {
    MPI_Comm comm; /* a duplicate; null if creation failed */
    Status status;
    Request request;
    bool has_box;
    Domain box;
    Walls *walls;
    Arena arena;
    double *zero_sums; /* stand in for those of a plan while there are no charges */
    Turn turn;         /* from the user's space to that of `box` */
    Tuning tuning;
    int64_t tunings;
    bool was_single;     /* whether the last evaluation asked for single precision */
    double energy_shift; /* as in fep3m_report */
    Clock clock;
};

/* Copies a public struct, of whichever release, over one of this release. `least` is its size in
 * the first release. Fails if members that this release lacks are set. */
fep3m_code read_struct(void *to, size_t size, const void *from, size_t least, const char *name,
                       Status *status);
#define READ_STRUCT(to, from, type, last_member, status)                                           \
    read_struct(to, sizeof(type), from, offsetof(type, last_member) + sizeof((to)->last_member),   \
                #type, status)

/* Collective. Fails unless all ranks pass the same numbers. */
fep3m_code require_same(const double *values, int count, const char *name, MPI_Comm comm,
                        Status *status);

/* These are collective. */
fep3m_code read_options(fep3m *solver, double accuracy, const fep3m_options *options);
fep3m_code read_box(fep3m *solver, const fep3m_box *box);

/* Fails on this rank alone. Tells whether any of this rank's charges is not zero. */
fep3m_code read_charges(fep3m *solver, const fep3m_charges *given, fep3m_charges *charges,
                        bool *any_charge);

/* The smallest box that holds the charges: the largest -x and the largest x along each axis. */
typedef struct {
    double outmost[3][2];
} Extent;

/* Collective. Looks at the charges only if the box has an open face. */
Extent extent_of(const fep3m *solver, const fep3m_charges *charges, bool uncharged);

/* The box, with its open faces just beyond the charges, or where an earlier fit had them. */
Domain extent_fit(const Extent *extent, const Domain *box);
Domain extent_keep(const Domain *fitted, const Domain *box);

/* How far, in elements, the charges reach beyond an open end of the mesh; negative if they do not.
 */
double extent_outside(const Extent *extent, const Mesh *mesh, const Frame *frame);

#endif
