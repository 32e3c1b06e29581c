#include "walls/walls.h"

fep3m_code walls_set(Walls **walls, MPI_Comm comm, const fep3m_box *box, double accuracy,
                     Status *status) {
    (void)walls, (void)comm, (void)box, (void)accuracy;
    return FAIL(status, FEP3M_ERROR_UNSUPPORTED, "walls are not supported: use periodic faces");
}

fep3m_code walls_apply(Walls *walls, const fep3m_charges *charges, const WallResults *results) {
    (void)walls, (void)charges, (void)results;
    return FEP3M_ERROR_UNSUPPORTED;
}

void walls_destroy(Walls *walls) {
    (void)walls;
}
