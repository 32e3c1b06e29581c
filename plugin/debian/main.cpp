// lmp-fep3m: Debian's LAMMPS with the styles present. Debian's `lmp` is a small front to
// liblammps; this is the same front, linked with inject.cpp. It needs no environment variable and
// no other file of fep3m, so it can be copied or linked to anywhere.

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <mpi.h>

#include "input.h"
#include "lammps.h"
#include "library.h"
#if __has_include("exceptions.h")
#include "exceptions.h"
#define FEP3M_ERRORS_ARE_THROWN
#endif

#include "host_classes.h"

namespace {

using namespace LAMMPS_NS;

[[noreturn]] void leave(int status) {
    lammps_python_finalize();
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
    std::exit(status);
}

void run(int argc, char **argv) {
    // Not destroyed by an error, which may have stopped only this rank.
    auto *lammps = new LAMMPS(argc, argv, MPI_COMM_WORLD);
    if (lammps_version(lammps) != utils::date2num(LAMMPS_VERSION))
        leave(1); // inject.cpp has said why
    lammps->input->file();
    delete lammps;
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    try {
        run(argc, argv);
        leave(0);
#ifdef FEP3M_ERRORS_ARE_THROWN // LAMMPS has printed their messages
    } catch (const LAMMPSAbortException &on_one_rank) {
        MPI_Abort(on_one_rank.get_universe(), 1);
    } catch (const LAMMPSException &) {
        leave(1);
#endif
    } catch (const std::exception &other) {
        std::fprintf(stderr, "Exception: %s\n", other.what());
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    return 1;
}
