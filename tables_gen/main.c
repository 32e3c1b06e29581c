/* fep3m-tables: writes, describes and checks table files (docs/tables.md). It never starts MPI. */
#include "arguments.h"
#include "check.h"
#include "screens/screens.h"
#include "shared/blas.h"
#include "write.h"

#include <signal.h>
#include <stdio.h>

/* The direct solve's own error, from its finite domain, is below a fifth of this. */
static const double allowed_difference = 1e-7;

static fep3m_code write_table(const Arguments *arguments, Status *status) {
    HeatKernel heat = {.reach = arguments->reach, .wide = arguments->wide};
    basis_init(&heat.basis, arguments->order);
    heat_solve_waves(&heat);
    if (heat.wide)
        screens_wide_stencil(heat.wide, &heat.screen);
    TRY(table_verify(&heat, arguments->path, status));
    TableBytes bytes;
    table_encode(&heat, &bytes);
    return write_atomically(arguments->path, &bytes, status);
}

static fep3m_code describe_table(const char *path, Status *status) {
    TableBytes bytes;
    HeatKernel heat;
    TRY(table_read(path, &bytes, status));
    TRY(table_decode(&bytes, path, &heat, status));
    TRY(table_verify(&heat, path, status));
    printf("file     %s\nversion  %d\n", path, TABLE_VERSION);
    if (heat.wide)
        printf("screen   wide %d\n", heat.wide);
    else
        printf("screen   compact\n");
    printf("order    %d\nreach    %d\nwaves    %d\nbytes    %zu\n", heat.basis.order, heat.reach,
           HEAT_WAVES, bytes.size);
    return FEP3M_OK;
}

static fep3m_code check_table(const char *path, Status *status) {
    TableBytes bytes;
    HeatKernel heat;
    Comparison found;
    TRY(table_read(path, &bytes, status));
    TRY(table_decode(&bytes, path, &heat, status));
    TRY(compare_table(&heat, &found, status));
    if (found.difference > allowed_difference)
        return TABLE_FAIL(status, path,
                          "is wrong, since it differs from a direct solve by %.1e, and %.0e is "
                          "allowed",
                          found.difference, allowed_difference);
    TRY(table_verify(&heat, path, status)); /* a file that passes is one that a run accepts */
    printf("basis screens solved  %d, on %d^3 elements\nlargest difference    %.1e, of %.0e "
           "allowed\n%s: ok\n",
           found.screens, found.elements, found.difference, allowed_difference, path);
    return FEP3M_OK;
}

static fep3m_code act(const Arguments *arguments, Status *status) {
    if (arguments->action == ACTION_WRITE)
        return write_table(arguments, status);
    if (arguments->action == ACTION_INFO)
        TRY(describe_table(arguments->path, status));
    else if (arguments->action == ACTION_CHECK)
        TRY(check_table(arguments->path, status));
    else
        fputs(usage, stdout);
    if (fflush(stdout) != 0)
        return FAIL(status, FEP3M_ERROR_FILE, "the standard output cannot be written");
    return FEP3M_OK;
}

int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size then fails the write, which cleans up */
    blas_swap_threads(1);
    Status status = {0};
    Arguments arguments;
    if (read_arguments(argc, argv, &arguments, &status) != FEP3M_OK) {
        fprintf(stderr, "fep3m-tables: %s\nfep3m-tables --help lists the options.\n",
                status.message);
        return 2;
    }
    if (act(&arguments, &status) == FEP3M_OK)
        return 0;
    fprintf(stderr, "fep3m-tables: %s\n", status.message);
    return 1;
}
