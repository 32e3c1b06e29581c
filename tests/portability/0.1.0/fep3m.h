/* fep3m: long-range electrostatics by the finite element P3M method. The manual for this header is
 * docs/c-interface.md.
 *
 * Units are Gaussian, in any length and charge unit: potential = sum q / r, force = q field.
 * Vectors are stored x, y, z; symmetric tensors xx, yy, zz, xy, xz, yz.
 *
 * Every struct starts with its own size, so that later releases can append members. Zero it, set
 * `size = sizeof`, then set the members you need: zero always means "default" or "not wanted".
 *
 * Calls marked collective must be made by all ranks of the communicator. They return the same code
 * and leave the same message on every rank. */
#ifndef FEP3M_H
#define FEP3M_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FEP3M_VERSION "0.1.0"
#define FEP3M_API __attribute__((visibility("default")))

typedef struct fep3m fep3m;

typedef enum {
    FEP3M_OK = 0,
    FEP3M_ERROR_ARGUMENT,    /* a value is out of range, or calls came in the wrong order */
    FEP3M_ERROR_CHARGES,     /* a position or charge is not finite, or two charges coincide */
    FEP3M_ERROR_MEMORY,      /* the mesh or the charges do not fit in memory */
    FEP3M_ERROR_UNSUPPORTED, /* this release or this CPU cannot do what was asked */
    FEP3M_ERROR_ACCURACY,    /* no parameters reach the accuracy */
    FEP3M_ERROR_CONVERGENCE, /* an iterative solve did not converge */
    FEP3M_ERROR_FILE         /* a table file cannot be read or written */
} fep3m_code;

typedef enum {
    FEP3M_SOLVER_AUTO = 0,
    FEP3M_SOLVER_DIRECT,
    FEP3M_SOLVER_MULTIGRID,
    FEP3M_SOLVER_AMG
} fep3m_solver;

typedef enum { FEP3M_ISA_AUTO = 0, FEP3M_ISA_PORTABLE, FEP3M_ISA_AVX2, FEP3M_ISA_AVX512 } fep3m_isa;

/* A parameter left at zero is chosen to meet the accuracy at the least cost. */
typedef struct {
    size_t size;
    int order;           /* polynomial order of the elements, 3 to 8 */
    int reach;           /* half-width of the near field in elements, 1 to 4 */
    int mesh[3];         /* elements along each axis: all three, or none */
    int wide;            /* 0: compact screens; 1 to 4: wide screens of that order */
    fep3m_solver solver; /* how the Poisson problem is solved */
    fep3m_isa isa;       /* instruction set of the kernels */
    const char *tables;  /* table file that fixes screen, order and reach */
    int64_t threads;     /* OpenMP threads of this rank; 0 means 1 */
} fep3m_options;

typedef enum {
    FEP3M_PERIODIC = 0,
    FEP3M_OPEN,           /* empty space goes on for ever; charges may lie beyond the face */
    FEP3M_WALL_POTENTIAL, /* a conductor at a given potential */
    FEP3M_WALL_FIELD      /* the outward normal component of the field is given */
} fep3m_boundary;

/* The potential or field at a point of a face. It must give the same on every rank. */
typedef double fep3m_wall_function(void *context, int face, const double position[3]);

/* The cell vectors are (length[0], 0, 0), (xy, length[1], 0) and (xz, yz, length[2]). Faces are
 * numbered xlo, xhi, ylo, yhi, zlo, zhi. Charges may lie beyond any face that is not a wall. */
typedef struct {
    size_t size;
    double origin[3];
    double length[3];
    double tilt[3]; /* xy, xz, yz */
    fep3m_boundary boundary[6];
    double wall_value[6];                  /* the potential or field of each wall */
    fep3m_wall_function *wall_function[6]; /* where set, adds to wall_value over that face */
    void *wall_context;
} fep3m_box;

/* The 1/r term between entry `first` and the nearest image of entry `second` counts `weight`
 * times: 0 excludes it. Both index the arrays of fep3m_charges. */
typedef struct {
    int32_t first, second;
    double weight;
} fep3m_pair;

/* The charges that this rank holds; they may lie anywhere. A weighted pair is listed once on each
 * rank that holds one of its charges. Where the other is held elsewhere, append a copy of it after
 * the `count` entries that this rank holds. */
typedef struct {
    size_t size;
    int64_t count;          /* entries held by this rank */
    int64_t copy_count;     /* further entries, read only as members of pairs */
    const double *position; /* 3 per entry */
    const double *charge;   /* 1 per entry */
    const int64_t *id;      /* 1 per entry, unique to a charge; needed only with copies */
    int64_t pair_count;
    const fep3m_pair *pairs;
} fep3m_charges;

/* Where results go. Only what has a pointer is computed, and all ranks must ask for the same
 * things; a rank that holds no charges may leave the per-charge pointers null. */
typedef struct {
    size_t size;
    double *force;         /* 3 per charge */
    double *potential;     /* 1 per charge, uncharged ones included */
    double *field;         /* 3 per charge, uncharged ones included */
    double *charge_virial; /* 6 per charge; they sum to the virial */
    double *energy;        /* 1 value, the total over all ranks */
    double *virial;        /* 6 values, the total over all ranks: -d energy / d strain */
    double *wall_charge;   /* 6 values: the charge induced on each face */
    double *charge_energy; /* 1 per charge; they sum to the energy */
    /* Parts of the virial, which cost less than the whole: */
    double *virial_diagonal; /* 3 values */
    double *virial_trace;    /* 1 value */
} fep3m_results;

/* What the solver has chosen, and what it has cost this rank. */
typedef struct {
    size_t size;
    int64_t tunings; /* times the parameters were chosen; 0 while there are no charges */
    int order, reach, mesh[3], wide;
    fep3m_solver solver;
    fep3m_isa isa;
    int single_precision; /* 1 if near-pair forces are computed in single precision */
    int table_terms;      /* separable terms in the near-field table */
    int iterations;       /* of the last iterative solve */
    double error;         /* RMS force error, measured at the last tuning */
    int64_t memory;       /* bytes */
    double tune_seconds, distribute_seconds, screen_seconds, solve_seconds, table_seconds,
        evaluate_seconds, near_seconds;
} fep3m_report;

/* Collective. `accuracy` is the RMS force error allowed, in charge^2 / length^2. `options` may be
 * null. Even on failure `*solver` is set: read its message, then destroy it. */
FEP3M_API fep3m_code fep3m_create(MPI_Comm comm, double accuracy, const fep3m_options *options,
                                  fep3m **solver);

/* Collective, with the same box on every rank. Cheap enough to call on every step. */
FEP3M_API fep3m_code fep3m_set_box(fep3m *solver, const fep3m_box *box);

/* Collective. Chooses the parameters for these charges and measures the error against a finer
 * evaluation. Parameters fixed by options are kept even if they miss the accuracy: compare
 * fep3m_report.error with it. */
FEP3M_API fep3m_code fep3m_tune(fep3m *solver, const fep3m_charges *charges);

/* Collective. Tunes first if that has not been done, or if the box or the charges have changed
 * enough to put the accuracy at risk. */
FEP3M_API fep3m_code fep3m_compute(fep3m *solver, const fep3m_charges *charges,
                                   const fep3m_results *results);

FEP3M_API fep3m_code fep3m_get_report(const fep3m *solver, fep3m_report *report);

/* The cause of the last failure and its remedy; valid until the next call on this solver. */
FEP3M_API const char *fep3m_message(const fep3m *solver);

/* Collective. Accepts null. */
FEP3M_API void fep3m_destroy(fep3m *solver);

#ifdef __cplusplus
}
#endif

#endif
