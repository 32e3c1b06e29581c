/* The state behind the public handle, and the steps of the public calls. */
#ifndef FEP3M_HANDLE_H
#define FEP3M_HANDLE_H

#include "cluster/window.h"
#include "outliers/outliers.h"
#include "short_range/short_range.h"
#include "sites/sites.h"
#include "tilted/reduced_cell.h"
#include "tune/tune.h"
#include "walls/walls.h"

struct fep3m {
    MPI_Comm comm; /* a duplicate; null if creation failed */
    Status status;
    Request request;
    bool has_box;
    Domain box;
    Lattice lattice; /* of the box, in the user's space */
    Walls *walls;
    Arena arena;
    double *zero_sums; /* stand in for those of a plan while there are no charges */
    Rotation rotation; /* from the user's space to that of `box` */
    Tuning tuning;
    ClusterWindow window;
    Outliers outliers;
    int64_t tunings;
    bool was_single;          /* whether the last evaluation asked for single precision */
    bool stepped_with_energy; /* whether it was a time step that asked for the energy */
    double energy_shift;      /* as in fep3m_report */
    ShortRange short_range;
    Sites sites;
    Clock clock;
};

/* The first step of every call. A solver whose creation failed keeps that failure. */
fep3m_code begin_call(fep3m *solver);

/* The charges of one call. */
typedef struct {
    fep3m_charges checked, rotated; /* in the user's space, and in that of the box */
    fep3m_charges gathered;         /* and in the window, if there is one */
    int flags;                      /* the union over all ranks */
    double member_sum[4];           /* of solver_centroid_sum */
} Input;

/* Moves the charges into the window, if there is one. Returns false if the window must close. */
bool solver_gather(fep3m *solver, fep3m_charges *charges);

/* Adds this rank's part of centroid_sum, if the plan will need that of all these charges. */
void solver_centroid_sum(const fep3m *solver, const fep3m_charges *charges, double sum[4]);

/* These are collective. The second tunes too, if it has to, and
 * leaves the sums in the plan. */
fep3m_code solver_tune(fep3m *solver, const fep3m_charges *given, Job job);
fep3m_code solver_run(fep3m *solver, const Input *input, Job job, Totals *totals);

void deliver_totals(double energy, const double virial[6], const fep3m_results *results);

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

/* What fep3m_charges and fep3m_atoms have in common. */
typedef struct {
    const char *name;
    int64_t count, copy_count, pair_count;
    const double *position;
    const char *values_name;
    const void *values, *id, *pairs;
} Entries;

/* These fail on this rank alone. */
fep3m_code require_box(fep3m *solver);
fep3m_code check_arrays(const Entries *entries, Status *status);
fep3m_code refuse_pair(const fep3m_pair *pairs, int64_t k, Status *status);

static inline fep3m_code check_pair(const fep3m_pair *pairs, int64_t k, int64_t count,
                                    int64_t copy_count, Status *status) {
    const int32_t low = pairs[k].first < pairs[k].second ? pairs[k].first : pairs[k].second;
    const int32_t high = pairs[k].first < pairs[k].second ? pairs[k].second : pairs[k].first;
    const bool sound = low >= 0 && low < count && high < count + copy_count && low != high &&
                       isfinite(pairs[k].weight);
    return sound ? FEP3M_OK : refuse_pair(pairs, k, status);
}

/* Fails on this rank alone. Tells whether any of this rank's charges is not zero. */
fep3m_code read_charges(fep3m *solver, const fep3m_charges *given, fep3m_charges *charges,
                        bool *any_charge);

#endif
