/* From the accuracy and the options to a request. */
#include "api/handle.h"
#include "tables/file.h"

#include <math.h>

static fep3m_code check_range(const char *name, int value, int least, int most, Status *status) {
    if (value == 0 || (value >= least && value <= most))
        return FEP3M_OK;
    return FAIL(status, FEP3M_ERROR_ARGUMENT,
                "%s %d is out of range: use %d to %d, or leave it out", name, value, least, most);
}

static fep3m_code check_ranges(double accuracy, const fep3m_options *options, Status *status) {
    if (!(accuracy > 0) || !isfinite(accuracy))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "the accuracy %g is out of range: use a positive, finite number", accuracy);
    TRY(check_range("order", options->order, 3, 8, status));
    TRY(check_range("reach", options->reach, 1, MAX_REACH, status));
    TRY(check_range("wide screen order", options->wide, 1, 4, status));
    TRY(check_range("solver", (int)options->solver, FEP3M_SOLVER_DIRECT, FEP3M_SOLVER_AMG, status));
#ifdef FEP3M_WITHOUT_HYPRE
    if (options->solver == FEP3M_SOLVER_AMG)
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "solver amg needs hypre, and this fep3m was built without it: use solver "
                    "direct, or install hypre and build again");
#endif
    if (options->threads < 0)
        return FAIL(status, FEP3M_ERROR_ARGUMENT, "threads %lld is out of range: use 1 or more",
                    (long long)options->threads);
    if (!(options->overlap >= 0 && options->overlap <= MAX_OVERLAP) &&
        options->overlap != FEP3M_NO_OVERLAP)
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "overlap %g is out of range: use up to %g elements, or leave it out",
                    options->overlap, MAX_OVERLAP);
    if (options->precision < 0 || options->precision > FEP3M_PRECISION_DOUBLE)
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "precision %lld is out of range: use a value of fep3m_precision",
                    (long long)options->precision);
    if (!(options->split_g >= 0) || isinf(options->split_g))
        return FAIL(status, FEP3M_ERROR_ARGUMENT,
                    "split_g %g is out of range: use a positive, finite number, or 0 for 1 / r",
                    options->split_g);
    const int *mesh = options->mesh;
    for (int d = 0; d < 3; d++)
        if (mesh[d] < 0 || mesh[d] > MAX_MESH || !mesh[d] != !mesh[0])
            return FAIL(status, FEP3M_ERROR_ARGUMENT,
                        "mesh %d %d %d is out of range: use 1 to %d elements along every axis",
                        mesh[0], mesh[1], mesh[2], MAX_MESH);
    if (options->wide && options->order && options->order != options->wide + 2)
        return FAIL(
            status, FEP3M_ERROR_ARGUMENT,
            "wide screens of order %d need elements of order %d, not %d: leave the order out",
            options->wide, options->wide + 2, options->order);
    return FEP3M_OK;
}

static fep3m_code check_match(const char *name, int asked, int held, const char *path,
                              Status *status) {
    if (asked == 0 || asked == held)
        return FEP3M_OK;
    if (held == 0)
        return FAIL(status, FEP3M_ERROR_FILE,
                    "the table file '%.256s' is for compact screens, which does not match %s %d: "
                    "leave the screen out, or use another file",
                    path, name, asked);
    return FAIL(status, FEP3M_ERROR_FILE,
                "the table file '%.256s' is for %s %d, which does not match %s %d: leave that "
                "option out, or use another file",
                path, name, held, name, asked);
}

/* Loads the file that the options name, and gives them its screen, order and reach. */
static fep3m_code adopt_table(fep3m *solver, fep3m_options *options, const HeatKernel **table) {
    Status *status = &solver->status;
    const char *path = options->tables;
    HeatKernel *heat =
        ARENA_NEW(&solver->arena, HeatKernel, 1); /* a failure is agreed in table_load */
    TRY(table_load(path, solver->comm, heat, status));
    TRY(check_match("wide screen order", options->wide, heat->wide, path, status));
    TRY(check_match("order", options->order, heat->basis.order, path, status));
    TRY(check_match("reach", options->reach, heat->reach, path, status));
    options->wide = heat->wide;
    options->order = heat->basis.order;
    options->reach = heat->reach;
    *table = heat;
    return FEP3M_OK;
}

fep3m_code read_options(fep3m *solver, double accuracy, const fep3m_options *options) {
    Status *status = &solver->status;
    fep3m_options given = {0};
    if (options)
        READ_STRUCT(&given, options, fep3m_options, tables, status);
    check_ranges(accuracy, &given, status);
    isa_resolve(&given.isa, status);
    const double shared[] = {accuracy,
                             given.order,
                             given.reach,
                             given.mesh[0],
                             given.mesh[1],
                             given.mesh[2],
                             given.wide,
                             given.solver,
                             given.tables != NULL,
                             given.overlap,
                             (double)given.precision,
                             given.split_g};
    TRY(require_same(shared, sizeof shared / sizeof *shared, "accuracy or options", solver->comm,
                     status));
    const HeatKernel *table = NULL;
    if (given.tables)
        TRY(adopt_table(solver, &given, &table));

    if (given.wide && given.overlap > 0)
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "overlap %g needs compact screens, and these are wide: leave the overlap out",
                    given.overlap);

    Request *request = &solver->request;
    request->precision = (fep3m_precision)given.precision;
    request->free_overlap = given.overlap == 0 && !given.wide;
    request->accuracy = accuracy;
    MPI_Comm_size(solver->comm, &request->ranks);
    request->fixed = (Parameters){.kernel = {given.split_g},
                                  .overlap = fmax(given.overlap, 0),
                                  .order = given.wide ? given.wide + 2 : given.order,
                                  .reach = given.wide && !given.reach ? 3 : given.reach,
                                  .mesh = {given.mesh[0], given.mesh[1], given.mesh[2]},
                                  .wide = given.wide,
                                  .solver = given.solver,
                                  .isa = given.isa,
                                  .threads = (int)fmin(fmax((double)given.threads, 1), MAX_THREADS),
                                  .table = table};
    return FEP3M_OK;
}
