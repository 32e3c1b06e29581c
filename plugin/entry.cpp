// The entry point for `plugin load` and LAMMPS_PLUGIN_PATH.

#include <cstdio>

#include "lammpsplugin.h"
#include "library.h"
#include "version.h"

#include "fep3m.h"
#include "styles.h"

namespace fep3m_lammps {
namespace {

// LAMMPS only logs a version mismatch, and class layouts differ between releases and integer
// sizes. Nothing but the C interface is safe to call until this check has passed.
bool fits_host(void *lmp) {
    const bool fits = lammps_version(lmp) == utils::date2num(LAMMPS_VERSION) &&
                      lammps_extract_setting(lmp, "tagint") == sizeof(tagint) &&
                      lammps_extract_setting(lmp, "bigint") == sizeof(bigint) &&
                      lammps_config_has_mpi_support();
    if (!fits && lammps_extract_setting(lmp, "world_rank") == 0)
        std::fprintf(stderr,
                     "fep3m is not loaded: it was built for LAMMPS %s with MPI and %zu-bit atom "
                     "IDs. Rebuild it for this LAMMPS with: make LAMMPS=path/to/its/source\n",
                     LAMMPS_VERSION, 8 * sizeof(tagint));
    return fits;
}

// LAMMPS stores each factory under a generic type and casts it back before the call.
template <typename Generic, typename Factory> Generic *as_generic(Factory *factory) {
    return reinterpret_cast<Generic *>(reinterpret_cast<void (*)()>(factory));
}

void register_styles(void *lmp, void *handle, lammpsplugin_regfunc add) {
    lammpsplugin_t plugin = {};
    plugin.version = LAMMPS_VERSION;
    plugin.author = "the fep3m project";
    plugin.handle = handle;

    plugin.style = "kspace";
    plugin.name = "fep3m";
    plugin.info = "fep3m " FEP3M_VERSION " kspace style";
    plugin.creator.v1 = as_generic<lammpsplugin_factory1>(create_kspace);
    add(&plugin, lmp);

    for (const ComputeStyle &style : compute_styles()) {
        plugin.style = "compute";
        plugin.name = plugin.info = style.name;
        plugin.creator.v2 = as_generic<lammpsplugin_factory2>(style.create);
        add(&plugin, lmp);
    }
}

} // namespace
} // namespace fep3m_lammps

extern "C" FEP3M_API void lammpsplugin_init(void *lmp, void *handle, void *add) {
    if (fep3m_lammps::fits_host(lmp))
        fep3m_lammps::register_styles(lmp, handle, reinterpret_cast<lammpsplugin_regfunc>(add));
}
