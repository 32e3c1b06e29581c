/* Spoils the library's results by four times the request, in the way that PLANTED_ERROR names. The
 * linker's --wrap puts it between a program and the library, so it is no part of either.
 *
 * force                       a random vector on each charge, new on each call
 * energy, shear, pressure     what such forces would add up to over one spacing of the charges
 * energy-ratio, virial-ratio  a relative error
 *
 * It takes the request and the box that were set last, so it serves one solver at a time. */
#include "fep3m.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
__typeof__(fep3m_create) __real_fep3m_create, __wrap_fep3m_create;
__typeof__(fep3m_set_box) __real_fep3m_set_box, __wrap_fep3m_set_box;
__typeof__(fep3m_compute) __real_fep3m_compute, __wrap_fep3m_compute;

static MPI_Comm ranks;
static double error, volume;

fep3m_code __wrap_fep3m_create(MPI_Comm comm, double accuracy, const fep3m_options *options,
                               fep3m **solver) {
    ranks = comm;
    error = 4 * accuracy;
    return __real_fep3m_create(comm, accuracy, options, solver);
}

fep3m_code __wrap_fep3m_set_box(fep3m *solver, const fep3m_box *box) {
    volume = box->length[0] * box->length[1] * box->length[2];
    return __real_fep3m_set_box(solver, box);
}

static double error_in(const char *kind) {
    const char *planted = getenv("PLANTED_ERROR");
    return planted && strcmp(planted, kind) == 0 ? error : 0;
}

static void spoil(double *values, int count, double ratio, double shift) {
    for (int k = 0; values && k < count; k++)
        values[k] += ratio * values[k] + shift;
}

fep3m_code __wrap_fep3m_compute(fep3m *solver, const fep3m_charges *charges,
                                const fep3m_results *results) {
    const fep3m_code code = __real_fep3m_compute(solver, charges, results);
    if (code != FEP3M_OK)
        return code;
    const double force = error_in("force");
    for (int64_t i = 0; results->force && i < 3 * charges->count; i++)
        results->force[i] += force * (2 * drand48() - 1); /* a variance of a third on each axis */

    double count = (double)charges->count;
    MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_DOUBLE, MPI_SUM, ranks);
    const double length = count > 0 ? cbrt(volume / count) * sqrt(count) : 0;
    const double ratio = error_in("virial-ratio"), trace = length * error_in("pressure");
    spoil(results->energy, 1, error_in("energy-ratio"), length * error_in("energy"));
    spoil(results->virial_trace, 1, ratio, trace);
    spoil(results->virial_diagonal, 3, ratio, trace / 3);
    spoil(results->virial, 3, ratio, trace / 3);
    if (results->virial)
        spoil(results->virial + 3, 3, ratio, length * error_in("shear"));
    return code;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
