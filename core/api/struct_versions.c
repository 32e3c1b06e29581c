/* Checks that all the public structs need. */
#include "api/handle.h"

#include <string.h>

fep3m_code read_struct(void *to, size_t size, const void *from, size_t least, const char *name,
                       Status *status) {
    memset(to, 0, size);
    if (!from)
        return FAIL(status, FEP3M_ERROR_ARGUMENT, "the %s is null: pass one", name);
    size_t given;
    memcpy(&given, from, sizeof given);
    if (given < least || given > 64 * size)
        return FAIL(status, FEP3M_ERROR_ARGUMENT, "%s.size is %zu: set it to sizeof(%s)", name,
                    given, name);
    for (size_t i = size; i < given; i++)
        if (((const char *)from)[i] != 0)
            return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                        "the %s sets members that fep3m %s lacks: use a later release", name,
                        FEP3M_VERSION);
    memcpy(to, from, given < size ? given : size);
    return FEP3M_OK;
}

fep3m_code require_same(const double *values, int count, const char *name, MPI_Comm comm,
                        Status *status) {
    enum { MOST = 32 };
    /* One round tells that all is well: the largest of each value and of its negative. */
    double largest[2 * MOST + 1] = {status->code != FEP3M_OK};
    for (int i = 0; i < count; i++) {
        largest[0] = fmax(largest[0], isnan(values[i]));
        largest[1 + 2 * i] = isnan(values[i]) ? 0 : values[i];
        largest[2 + 2 * i] = -largest[1 + 2 * i];
    }
    MPI_Allreduce(MPI_IN_PLACE, largest, 2 * count + 1, MPI_DOUBLE, MPI_MAX, comm);
    bool same = largest[0] == 0;
    for (int i = 0; i < count; i++)
        same &= largest[1 + 2 * i] == -largest[2 + 2 * i];
    if (same)
        return FEP3M_OK;

    double first[MOST];
    memcpy(first, values, count * sizeof *values);
    MPI_Bcast(first, count, MPI_DOUBLE, 0, comm);
    for (int i = 0; i < count; i++)
        if (first[i] != values[i])
            status_record(
                status, FEP3M_ERROR_ARGUMENT,
                "the ranks disagree on the %s (%.17g against %.17g): pass the same on all", name,
                first[i], values[i]);
    return status_agree(status, comm);
}
