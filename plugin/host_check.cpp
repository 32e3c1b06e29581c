// LAMMPS only logs a version mismatch, though class layouts differ between releases and between
// integer sizes, and MPI's handles between implementations.

#include "host_check.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>

#include "library.h"

#include "host.h"
#include "host_classes.h"

namespace fep3m_lammps {
namespace {

#if defined(MPI_STUBS)
constexpr bool WITH_MPI = false, WITH_OPEN_MPI = false;
#elif defined(OPEN_MPI)
constexpr bool WITH_MPI = true, WITH_OPEN_MPI = true;
#else
constexpr bool WITH_MPI = true, WITH_OPEN_MPI = false;
#endif

std::string other_release(void *lmp) {
    const int release = lammps_version(lmp);
    if (release == utils::date2num(LAMMPS_VERSION))
        return "";
    return text("and this one is of %d-%02d-%02d. Rebuild it with: make LAMMPS=path/to/its/source",
                release / 10000, release / 100 % 100, release % 100);
}

std::string other_integers(void *lmp) {
    const int id_bytes = lammps_extract_setting(lmp, "tagint");
    const int count_bytes = lammps_extract_setting(lmp, "bigint");
    if (id_bytes == sizeof(tagint) && count_bytes == sizeof(bigint))
        return "";
    return text("with %zu-bit atom IDs and %zu-bit counts, and this one has %d and %d bits. "
                "Rebuild it with CPPFLAGS=-DLAMMPS_%s%s",
                8 * sizeof(tagint), 8 * sizeof(bigint), 8 * id_bytes, 8 * count_bytes,
                id_bytes == 8 ? "BIG" : "SMALL", count_bytes == 8 ? "BIG" : "SMALL");
}

// The host's MPI was loaded first, so it is the one that answers. The descendants of MPICH share a
// binary interface. An MPI of neither family gets the benefit of the doubt.
std::string other_mpi() {
    if (WITH_MPI != (lammps_config_has_mpi_support() != 0))
        return WITH_MPI ? "with MPI, and this one has none. Rebuild it with WITH_MPI=no"
                        : "without MPI, and this one has it. Rebuild it without WITH_MPI=no";
    char name[1 << 14] = {}; // more than any MPI_MAX_LIBRARY_VERSION_STRING
    int length;
    MPI_Get_library_version(name, &length);
    name[std::strcspn(name, ",\n")] = 0;
    const auto is = [&](const char *word) { return std::strstr(name, word) != nullptr; };
    if (WITH_OPEN_MPI ? !is("MPICH") && !is("MVAPICH") && !is("Intel") : !is("Open MPI"))
        return "";
    return text("with %s, and this one runs on %s. Rebuild it with that MPI's compilers as MPICC "
                "and MPICXX",
                WITH_OPEN_MPI ? "Open MPI" : "another MPI", name);
}

// Snapshots between two releases carry the date of the first.
std::string other_functions(const char *const *symbols) {
    for (; symbols && *symbols; symbols++)
        if (!dlsym(RTLD_DEFAULT, *symbols))
            return text("with the symbol %s, which this one lacks. Rebuild it with: make "
                        "LAMMPS=path/to/its/source",
                        *symbols);
    return "";
}

void report(const std::string &mismatch) {
    std::fprintf(stderr, "fep3m is not loaded: it was built for LAMMPS %s %s\n", LAMMPS_VERSION,
                 mismatch.c_str());
}

#if defined(OPEN_MPI) && !defined(FEP3M_DEBIAN_LAMMPS)
// hypre may bring in Open MPI's C++ bindings, which crash another MPI as soon as they are loaded.
// The plugin is linked so that this runs before them, when all that it can do is to stop.
[[gnu::constructor]] void stop_before_cxx_bindings() {
    if (!lammps_config_has_mpi_support() || other_mpi().empty() ||
        !dlsym(RTLD_DEFAULT, "ompi_mpi_cxx_comm_errhandler_invoke"))
        return;
    report(other_mpi());
    std::fflush(nullptr);
    std::_Exit(1);
}
#endif

} // namespace

bool fits_host(void *lmp, const char *const *symbols) {
    std::string mismatch = other_release(lmp);
    if (mismatch.empty())
        mismatch = other_mpi();
    if (mismatch.empty())
        mismatch = other_integers(lmp);
    if (mismatch.empty())
        mismatch = other_functions(symbols);
    if (!mismatch.empty() && lammps_extract_setting(lmp, "world_rank") <= 0)
        report(mismatch);
    return mismatch.empty();
}

} // namespace fep3m_lammps
