#include "solve/poisson.h"

static double no_bytes(const PoissonSpec *spec) {
    (void)spec;
    return 0;
}

static fep3m_code refuse(const PoissonSpec *spec, void **self) {
    *self = NULL;
    return FAIL(spec->arena->status, FEP3M_ERROR_UNSUPPORTED,
                "tilted boxes are not supported: use an orthogonal one");
}

const PoissonSolver poisson_tilted = {.bytes = no_bytes, .create = refuse};
