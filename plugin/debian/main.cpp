// lmp-fep3m: Debian's LAMMPS with the styles present. Debian's `lmp` is a small front to
// liblammps; this is the same front, linked with inject.cpp. It needs no environment variable and
// no other file of fep3m, so it can be copied or linked to anywhere.

#include <mpi.h>

#include "input.h"
#include "lammps.h"
#include "library.h"

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    {
        LAMMPS_NS::LAMMPS lammps(argc, argv, MPI_COMM_WORLD);
        lammps.input->file();
    }
    lammps_python_finalize();
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
    return 0;
}
